<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:map="http://www.w3.org/2005/xpath-functions/map" exclude-result-prefixes="map">
  <xsl:mode use-accumulators="next"/>
  <xsl:accumulator name="next" initial-value="map {}">
    <xsl:accumulator-rule match="item" select="map:put($value, string(@id), string(@next))"/>
  </xsl:accumulator>
  <xsl:template match="/">
    <links count="{map:size(accumulator-after('next'))}"/>
  </xsl:template>
</xsl:stylesheet>
