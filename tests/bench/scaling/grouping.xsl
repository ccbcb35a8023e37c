<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="items">
    <groups>
      <xsl:for-each-group select="item" group-by="@group">
        <group name="{current-grouping-key()}" members="{current-group()/@id}"/>
      </xsl:for-each-group>
    </groups>
  </xsl:template>
</xsl:stylesheet>
