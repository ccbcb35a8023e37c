<!-- The recursive call is not the last thing that the template does. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="items">
    <reversed><xsl:apply-templates select="item[1]"/></reversed>
  </xsl:template>
  <xsl:template match="item">
    <xsl:apply-templates select="following-sibling::item[1]"/>
    <item id="{@id}"/>
  </xsl:template>
</xsl:stylesheet>
