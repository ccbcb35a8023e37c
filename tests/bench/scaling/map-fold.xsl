<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:map="http://www.w3.org/2005/xpath-functions/map" exclude-result-prefixes="map">
  <xsl:template match="items">
    <xsl:variable name="next" select="fold-left(item, map {}, function($map as map(*), $item) {
        map:put($map, string($item/@id), string($item/@next)) })"/>
    <links count="{map:size($next)}" first="{$next('i0')}"/>
  </xsl:template>
</xsl:stylesheet>
