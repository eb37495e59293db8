<?xml version="1.0" encoding="UTF-8"?>
<!-- Width by flow and colour by the share identified, each direction on its right-hand side. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="min(floor(&quot;ident_pct&quot; / 25), 3)" symbollevels="0">
    <categories>
      <category value="0" label="Under 25% identified" symbol="0" render="true"/>
      <category value="1" label="25 to 50%" symbol="1" render="true"/>
      <category value="2" label="50 to 75%" symbol="2" render="true"/>
      <category value="3" label="75% and over" symbol="3" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="line_color" value="196,66,26,255"/>
            <Option type="QString" name="line_width" value="0.9"/>
            <Option type="QString" name="capstyle" value="round"/>
            <Option type="QString" name="joinstyle" value="round"/>
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option type="QString" name="type" value="collection"/>
              <Option type="Map" name="properties">
                <Option type="Map" name="outlineWidth">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="(0.2 + 1.5 * coalesce(&quot;flow&quot; / maximum(&quot;flow&quot;), &quot;n_paths&quot; / maximum(&quot;n_paths&quot;)) ^ 0.6)"/>
                </Option>
                <Option type="Map" name="offset">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="(0.2 + 1.5 * coalesce(&quot;flow&quot; / maximum(&quot;flow&quot;), &quot;n_paths&quot; / maximum(&quot;n_paths&quot;)) ^ 0.6) / 2"/>
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol name="1" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="line_color" value="240,168,64,255"/>
            <Option type="QString" name="line_width" value="0.9"/>
            <Option type="QString" name="capstyle" value="round"/>
            <Option type="QString" name="joinstyle" value="round"/>
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option type="QString" name="type" value="collection"/>
              <Option type="Map" name="properties">
                <Option type="Map" name="outlineWidth">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="(0.2 + 1.5 * coalesce(&quot;flow&quot; / maximum(&quot;flow&quot;), &quot;n_paths&quot; / maximum(&quot;n_paths&quot;)) ^ 0.6)"/>
                </Option>
                <Option type="Map" name="offset">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="(0.2 + 1.5 * coalesce(&quot;flow&quot; / maximum(&quot;flow&quot;), &quot;n_paths&quot; / maximum(&quot;n_paths&quot;)) ^ 0.6) / 2"/>
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol name="2" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="line_color" value="140,197,227,255"/>
            <Option type="QString" name="line_width" value="0.9"/>
            <Option type="QString" name="capstyle" value="round"/>
            <Option type="QString" name="joinstyle" value="round"/>
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option type="QString" name="type" value="collection"/>
              <Option type="Map" name="properties">
                <Option type="Map" name="outlineWidth">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="(0.2 + 1.5 * coalesce(&quot;flow&quot; / maximum(&quot;flow&quot;), &quot;n_paths&quot; / maximum(&quot;n_paths&quot;)) ^ 0.6)"/>
                </Option>
                <Option type="Map" name="offset">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="(0.2 + 1.5 * coalesce(&quot;flow&quot; / maximum(&quot;flow&quot;), &quot;n_paths&quot; / maximum(&quot;n_paths&quot;)) ^ 0.6) / 2"/>
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
      <symbol name="3" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1" pass="0">
          <Option type="Map">
            <Option type="QString" name="line_color" value="31,111,176,255"/>
            <Option type="QString" name="line_width" value="0.9"/>
            <Option type="QString" name="capstyle" value="round"/>
            <Option type="QString" name="joinstyle" value="round"/>
          </Option>
          <data_defined_properties>
            <Option type="Map">
              <Option type="QString" name="type" value="collection"/>
              <Option type="Map" name="properties">
                <Option type="Map" name="outlineWidth">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="(0.2 + 1.5 * coalesce(&quot;flow&quot; / maximum(&quot;flow&quot;), &quot;n_paths&quot; / maximum(&quot;n_paths&quot;)) ^ 0.6)"/>
                </Option>
                <Option type="Map" name="offset">
                  <Option type="bool" name="active" value="true"/>
                  <Option type="int" name="type" value="3"/>
                  <Option type="QString" name="expression" value="(0.2 + 1.5 * coalesce(&quot;flow&quot; / maximum(&quot;flow&quot;), &quot;n_paths&quot; / maximum(&quot;n_paths&quot;)) ^ 0.6) / 2"/>
                </Option>
              </Option>
            </Option>
          </data_defined_properties>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
