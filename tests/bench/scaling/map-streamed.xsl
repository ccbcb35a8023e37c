<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:map="http://www.w3.org/2005/xpath-functions/map" exclude-result-prefixes="#all">
  <xsl:mode streamable="yes" use-accumulators="counts"/>
  <xsl:accumulator name="counts" initial-value="map {}" streamable="yes">
    <xsl:accumulator-rule match="item" select="map:put($value, string(@group), ($value(string(@group)), 0)[1] + 1)"/>
  </xsl:accumulator>
  <xsl:template match="items">
    <counts><xsl:apply-templates/></counts>
  </xsl:template>
  <xsl:template match="item">
    <xsl:value-of select="accumulator-before('counts')(string(@group))"/>
  </xsl:template>
</xsl:stylesheet>
