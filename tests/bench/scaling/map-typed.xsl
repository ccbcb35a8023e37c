<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:map="http://www.w3.org/2005/xpath-functions/map" exclude-result-prefixes="#all">
  <xsl:template match="items">
    <xsl:call-template name="group">
      <xsl:with-param name="items" select="item"/>
      <xsl:with-param name="groups" select="map {}" tunnel="yes"/>
    </xsl:call-template>
  </xsl:template>
  <xsl:template name="group">
    <xsl:param name="items" as="element(item)*"/>
    <xsl:param name="groups" as="map(xs:string, element(item)+)" tunnel="yes"/>
    <xsl:variable name="key" select="string($items[1]/@group)"/>
    <xsl:choose>
      <xsl:when test="$items">
        <xsl:call-template name="group">
          <xsl:with-param name="items" select="tail($items)"/>
          <xsl:with-param name="groups" select="map:put($groups, $key, ($groups($key), $items[1]))" tunnel="yes"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise><groups count="{map:size($groups)}" first="{$groups?g0/@id}"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
