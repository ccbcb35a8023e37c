<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="items">
    <numbers><xsl:apply-templates/></numbers>
  </xsl:template>
  <xsl:template match="item">
    <n><xsl:number/>/<xsl:number level="any" count="item[@group]"/>/<xsl:number level="multiple" count="*"/></n>
  </xsl:template>
</xsl:stylesheet>
