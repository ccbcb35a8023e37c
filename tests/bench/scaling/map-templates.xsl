<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:map="http://www.w3.org/2005/xpath-functions/map" exclude-result-prefixes="map">
  <xsl:template match="items">
    <links><xsl:apply-templates select="item[1]"/></links>
  </xsl:template>
  <xsl:template match="item">
    <xsl:param name="next" select="map {}"/>
    <xsl:choose>
      <xsl:when test="following-sibling::item">
        <xsl:apply-templates select="following-sibling::item[1]">
          <xsl:with-param name="next" select="map:put($next, string(@id), string(@next))"/>
        </xsl:apply-templates>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="map:size($next)"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
