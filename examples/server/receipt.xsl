<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:xs="http://www.w3.org/2001/XMLSchema" exclude-result-prefixes="xs" expand-text="yes">
  <xsl:output omit-xml-declaration="yes"/>
  <xsl:mode on-no-match="fail"/>

  <xsl:template match="/">
    <xsl:apply-templates select="*"/>
  </xsl:template>

  <xsl:template match="order">
    <xsl:variable name="total" select="sum(line/(xs:integer(@quantity) * xs:decimal(@price)))"/>
    <receipt customer="{@customer}">{format-number($total, '0.00')}</receipt>
  </xsl:template>
</xsl:stylesheet>
