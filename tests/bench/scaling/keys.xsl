<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:key name="members" match="item" use="@group"/>
  <xsl:template match="items">
    <groups>
      <xsl:for-each select="item[generate-id() = generate-id(key('members', @group)[1])]">
        <group name="{@group}" size="{count(key('members', @group))}"/>
      </xsl:for-each>
    </groups>
  </xsl:template>
</xsl:stylesheet>
