<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:map="http://www.w3.org/2005/xpath-functions/map" exclude-result-prefixes="map">
  <xsl:template match="items">
    <xsl:iterate select="item">
      <xsl:param name="next" select="map {}"/>
      <xsl:on-completion><links count="{map:size($next)}" first="{$next('i0')}"/></xsl:on-completion>
      <xsl:next-iteration>
        <xsl:with-param name="next" select="map:put($next, string(@id), string(@next))"/>
      </xsl:next-iteration>
    </xsl:iterate>
  </xsl:template>
</xsl:stylesheet>
