<?xml version="1.0" encoding="UTF-8"?>
<!-- By the median's delay over the time in free flow. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="if(&quot;delay_s&quot; &gt; 0.5 * &quot;median_s&quot;, 2, if(&quot;delay_s&quot; &gt; &quot;median_s&quot; / 3, 1, 0))" symbollevels="1">
    <categories>
      <category value="0" label="Flowing" symbol="0" render="true"/>
      <category value="1" label="Over 1.5 times free flow" symbol="1" render="true"/>
      <category value="2" label="Over twice free flow" symbol="2" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="line_color" value="150,165,180,160"/>
            <Option type="QString" name="line_width" value="0.2"/>
            <Option type="QString" name="offset" value="0.25"/>
            <Option type="QString" name="capstyle" value="round"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="1">
          <Option type="Map">
            <Option type="QString" name="line_color" value="230,159,0,255"/>
            <Option type="QString" name="line_width" value="0.7"/>
            <Option type="QString" name="offset" value="0.45"/>
            <Option type="QString" name="capstyle" value="round"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="2" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="2">
          <Option type="Map">
            <Option type="QString" name="line_color" value="179,38,30,255"/>
            <Option type="QString" name="line_width" value="1.1"/>
            <Option type="QString" name="offset" value="0.65"/>
            <Option type="QString" name="capstyle" value="round"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
