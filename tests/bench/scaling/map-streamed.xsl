<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:map="http://www.w3.org/2005/xpath-functions/map" exclude-result-prefixes="#all">
  <xsl:mode streamable="yes" use-accumulators="next"/>
  <xsl:accumulator name="next" as="map(xs:string, xs:string)" initial-value="map {}" streamable="yes">
    <xsl:accumulator-rule match="item" select="map:put($value, string(@id), string(@next))"/>
  </xsl:accumulator>
  <xsl:template match="items">
    <links><xsl:apply-templates/></links>
  </xsl:template>
  <xsl:template match="item">
    <xsl:value-of select="accumulator-before('next')(string(@next))"/>
  </xsl:template>
</xsl:stylesheet>
