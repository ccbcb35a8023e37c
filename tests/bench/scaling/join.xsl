<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="items">
    <pairs>
      <xsl:for-each select="item">
        <pair from="{@id}" to="{/items/item[@id = current()/@next]/@group}"/>
      </xsl:for-each>
    </pairs>
  </xsl:template>
</xsl:stylesheet>
