<?xml version="1.0" encoding="UTF-8"?>
<!-- Roads, with centroid connectors dashed and closed links dotted. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="if(coalesce(attribute('closed_to'), '') = '', &quot;connector&quot;, 2)" symbollevels="0">
    <categories>
      <category value="0" label="Road" symbol="0" render="true"/>
      <category value="1" label="Centroid connector" symbol="1" render="true"/>
      <category value="2" label="Closed to cars" symbol="2" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="line_color" value="120,128,136,255"/>
            <Option type="QString" name="line_width" value="0.4"/>
            <Option type="QString" name="capstyle" value="round"/>
            <Option type="QString" name="joinstyle" value="round"/>
            <Option type="QString" name="line_style" value="solid"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="line_color" value="170,176,182,255"/>
            <Option type="QString" name="line_width" value="0.3"/>
            <Option type="QString" name="capstyle" value="round"/>
            <Option type="QString" name="joinstyle" value="round"/>
            <Option type="QString" name="line_style" value="dash"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="2" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="line_color" value="170,176,182,255"/>
            <Option type="QString" name="line_width" value="0.3"/>
            <Option type="QString" name="capstyle" value="round"/>
            <Option type="QString" name="joinstyle" value="round"/>
            <Option type="QString" name="line_style" value="dot"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
