<?xml version="1.0" encoding="UTF-8"?>
<!-- A dot at each camera or count, a line to its link, and an arrow in the direction of travel. -->
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <renderer-v2 type="categorizedSymbol" attr="if(coalesce(&quot;link_id&quot;, '') = '', 2, if(coalesce(&quot;doubt&quot;, '') = '', 0, 1))" symbollevels="1">
    <categories>
      <category value="0" label="Placed" symbol="0" render="true"/>
      <category value="1" label="In doubt" symbol="1" render="true"/>
      <category value="2" label="Left out" symbol="2" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="line_color" value="0,114,178,255"/>
            <Option type="QString" name="line_width" value="0.5"/>
          </Option>
        </layer>
        <layer class="GeometryGenerator" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="SymbolType" value="Marker"/>
            <Option type="QString" name="geometryModifier" value="start_point($geometry)"/>
          </Option>
          <symbol name="@0@1" type="marker" alpha="1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option type="QString" name="name" value="circle"/>
                <Option type="QString" name="color" value="0,114,178,255"/>
                <Option type="QString" name="outline_color" value="255,255,255,255"/>
                <Option type="QString" name="outline_width" value="0.2"/>
                <Option type="QString" name="size" value="1.8"/>
              </Option>
            </layer>
          </symbol>
        </layer>
        <layer class="GeometryGenerator" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="SymbolType" value="Marker"/>
            <Option type="QString" name="geometryModifier" value="end_point($geometry)"/>
          </Option>
          <symbol name="@0@2" type="marker" alpha="1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option type="QString" name="name" value="arrow"/>
                <Option type="QString" name="color" value="0,114,178,255"/>
                <Option type="QString" name="outline_color" value="255,255,255,255"/>
                <Option type="QString" name="outline_width" value="0.2"/>
                <Option type="QString" name="size" value="4"/>
                <Option type="QString" name="offset" value="0,-2"/>
              </Option>
              <data_defined_properties>
                <Option type="Map">
                  <Option type="QString" name="type" value="collection"/>
                  <Option type="Map" name="properties">
                    <Option type="Map" name="angle">
                      <Option type="bool" name="active" value="true"/>
                      <Option type="int" name="type" value="2"/>
                      <Option type="QString" name="field" value="angle"/>
                    </Option>
                  </Option>
                </Option>
              </data_defined_properties>
            </layer>
          </symbol>
        </layer>
      </symbol>
      <symbol name="1" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="1">
          <Option type="Map">
            <Option type="QString" name="line_color" value="230,130,0,255"/>
            <Option type="QString" name="line_width" value="0.5"/>
          </Option>
        </layer>
        <layer class="GeometryGenerator" enabled="1" pass="1">
          <Option type="Map">
            <Option type="QString" name="SymbolType" value="Marker"/>
            <Option type="QString" name="geometryModifier" value="start_point($geometry)"/>
          </Option>
          <symbol name="@1@1" type="marker" alpha="1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option type="QString" name="name" value="circle"/>
                <Option type="QString" name="color" value="230,130,0,255"/>
                <Option type="QString" name="outline_color" value="255,255,255,255"/>
                <Option type="QString" name="outline_width" value="0.2"/>
                <Option type="QString" name="size" value="1.8"/>
              </Option>
            </layer>
          </symbol>
        </layer>
        <layer class="GeometryGenerator" enabled="1" pass="1">
          <Option type="Map">
            <Option type="QString" name="SymbolType" value="Marker"/>
            <Option type="QString" name="geometryModifier" value="end_point($geometry)"/>
          </Option>
          <symbol name="@1@2" type="marker" alpha="1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option type="QString" name="name" value="arrow"/>
                <Option type="QString" name="color" value="230,130,0,255"/>
                <Option type="QString" name="outline_color" value="255,255,255,255"/>
                <Option type="QString" name="outline_width" value="0.2"/>
                <Option type="QString" name="size" value="4"/>
                <Option type="QString" name="offset" value="0,-2"/>
              </Option>
              <data_defined_properties>
                <Option type="Map">
                  <Option type="QString" name="type" value="collection"/>
                  <Option type="Map" name="properties">
                    <Option type="Map" name="angle">
                      <Option type="bool" name="active" value="true"/>
                      <Option type="int" name="type" value="2"/>
                      <Option type="QString" name="field" value="angle"/>
                    </Option>
                  </Option>
                </Option>
              </data_defined_properties>
            </layer>
          </symbol>
        </layer>
      </symbol>
      <symbol name="2" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="2">
          <Option type="Map">
            <Option type="QString" name="line_color" value="179,38,30,255"/>
            <Option type="QString" name="line_width" value="0.5"/>
          </Option>
        </layer>
        <layer class="GeometryGenerator" enabled="1" pass="2">
          <Option type="Map">
            <Option type="QString" name="SymbolType" value="Marker"/>
            <Option type="QString" name="geometryModifier" value="start_point($geometry)"/>
          </Option>
          <symbol name="@2@1" type="marker" alpha="1">
            <layer class="SimpleMarker" enabled="1" pass="0">
              <Option type="Map">
                <Option type="QString" name="name" value="cross_fill"/>
                <Option type="QString" name="color" value="179,38,30,255"/>
                <Option type="QString" name="outline_color" value="255,255,255,255"/>
                <Option type="QString" name="outline_width" value="0.2"/>
                <Option type="QString" name="size" value="4"/>
                <Option type="QString" name="angle" value="45"/>
              </Option>
            </layer>
          </symbol>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style fieldName="coalesce(nullif(&quot;name&quot;, ''), 'row ' || &quot;row&quot;) || if(@map_scale &lt; 8000, coalesce(': ' || nullif(&quot;doubt&quot;, ''), ''), '')" isExpression="1" fontSize="8" fontSizeUnit="Point" textColor="28,37,48,255" textOpacity="1">
        <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.9" bufferNoFill="0"/>
      </text-style>
      <text-format autoWrapLength="32" useMaxLineLengthForAutoWrap="1" multilineAlign="0"/>
      <placement placement="6" dist="3" distUnits="MM" priority="3" predefinedPositionOrder="TR,TL,BR,BL,R,L,TSR,BSR" geometryGeneratorEnabled="1" geometryGeneratorType="PointGeometry" geometryGenerator="start_point($geometry)" layerType="LineGeometry"/>
      <rendering drawLabels="1" obstacle="0"/>
    </settings>
  </labeling>
</qgis>
