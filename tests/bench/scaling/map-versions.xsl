<!-- Each version of the map is needed after the last has been made. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:map="http://www.w3.org/2005/xpath-functions/map" exclude-result-prefixes="#all">
  <xsl:mode use-accumulators="next"/>
  <xsl:accumulator name="next" initial-value="map {}">
    <xsl:accumulator-rule match="item" select="map:put($value, string(@id), string(@next))"/>
  </xsl:accumulator>
  <xsl:template match="items">
    <sizes><xsl:value-of select="reverse(item) ! map:size(accumulator-before('next'))"/></sizes>
  </xsl:template>
</xsl:stylesheet>
