<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="items">
    <totals><xsl:apply-templates select="item[1]"/></totals>
  </xsl:template>
  <xsl:template match="item">
    <xsl:param name="total" select="0"/>
    <total after="{preceding-sibling::item[1]/@id}"><xsl:value-of select="$total"/></total>
    <xsl:apply-templates select="following-sibling::item[1]">
      <xsl:with-param name="total" select="$total + string-length(@id)"/>
    </xsl:apply-templates>
  </xsl:template>
</xsl:stylesheet>
