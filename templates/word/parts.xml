{# The XML of a Word file. Word refuses elements that are out of the schema's order. #}

{% macro twips(mm) %}{{ (mm * 1440 / 25.4) | round | int }}{% endmacro %}

{% macro run(text, face="regular", level="base") -%}
<w:r>{% if face != "regular" or level != "base" %}<w:rPr>
{%- if face == "bold" %}<w:b/>{% elif face == "italic" %}<w:i/>{% endif %}
{%- if level != "base" %}<w:vertAlign w:val="{{ 'subscript' if level == 'sub' else 'superscript' }}"/>{% endif -%}
</w:rPr>{% endif %}<w:t xml:space="preserve">{{ text }}</w:t></w:r>
{%- endmacro %}

{% macro paragraph(style, runs="", properties="") -%}
<w:p><w:pPr><w:pStyle w:val="Rgr{{ style }}"/>{{ properties }}</w:pPr>{{ runs }}</w:p>
{%- endmacro %}

{% macro field(code, shown) %}<w:fldSimple w:instr=" {{ code }} ">{{ run(shown) }}</w:fldSimple>{% endmacro %}

{% macro caption(name, number, runs) -%}
{{ paragraph("Caption" if name == "Рисунок" else "TableCaption", run(name ~ " ") + field("SEQ " ~ name ~ " \\* ARABIC", number) + run(" – ") + runs) }}
{%- endmacro %}

{% macro picture(link, number, width_mm, height_mm) -%}
{% set size %}cx="{{ (width_mm * 36000) | int }}" cy="{{ (height_mm * 36000) | int }}"{% endset -%}
{# The ids are far from any that a title page's own pictures have. -#}
<w:p><w:pPr><w:pStyle w:val="RgrFigure"/></w:pPr><w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0">
  <wp:extent {{ size }}/><wp:docPr id="{{ 71000 + number }}" name="Рисунок {{ number }}" descr="Схема к задаче"/>
  <a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>
    <pic:nvPicPr><pic:cNvPr id="0" name="Рисунок {{ number }}"/><pic:cNvPicPr/></pic:nvPicPr>
    <pic:blipFill><a:blip r:embed="{{ link }}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>
    <pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {{ size }}/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>
  </pic:pic></a:graphicData></a:graphic>
</wp:inline></w:drawing></w:r></w:p>
{%- endmacro %}

{# `rows` hold each cell with its runs. A short table stays on one page. #}
{% macro table(rows, widths, style, has_head, is_ruled) -%}
<w:tbl><w:tblPr><w:tblStyle w:val="Rgr{{ 'TableGrid' if is_ruled else 'PlainTable' }}"/><w:tblW w:w="5000" w:type="pct"/><w:tblLayout w:type="fixed"/></w:tblPr>
<w:tblGrid>{% for width in widths %}<w:gridCol w:w="{{ twips(width) }}"/>{% endfor %}</w:tblGrid>
{% for row in rows -%}
{% set is_kept = not loop.last and (loop.length <= 12 or loop.index <= 2) -%}
<w:tr><w:trPr><w:cantSplit/>{% if has_head and loop.first %}<w:tblHeader/>{% endif %}</w:trPr>
{%- for cell, runs in row -%}
<w:tc><w:tcPr><w:tcW w:w="{{ twips(widths[loop.index0]) }}" w:type="dxa"/><w:vAlign w:val="center"/></w:tcPr>
{%- set properties %}{% if is_kept %}<w:keepNext/>{% endif %}{% if "label" in cell.style or not is_ruled %}<w:jc w:val="left"/>{% endif %}{% endset -%}
{{ paragraph(style, runs, properties) }}</w:tc>
{%- endfor %}</w:tr>
{% endfor %}</w:tbl>{{ paragraph("Gap") }}
{%- endmacro %}

{# A4, with the margins of GOST 7.32. #}
{% macro section() -%}
<w:sectPr><w:type w:val="nextPage"/><w:pgSz w:w="11906" w:h="16838"/>
<w:pgMar w:top="1134" w:right="850" w:bottom="1134" w:left="1701" w:header="567" w:footer="567" w:gutter="0"/></w:sectPr>
{%- endmacro %}

{% macro footer(code) -%}
<w:p><w:pPr><w:pStyle w:val="RgrFooter"/></w:pPr><w:r><w:rPr><w:color w:val="808080"/><w:sz w:val="14"/></w:rPr><w:t>{{ code }}</w:t></w:r>
<w:r><w:tab/></w:r>{{ field("PAGE", 2) }}</w:p>
{%- endmacro %}

{% macro settings() -%}
<w:defaultTabStop w:val="709"/><w:characterSpacingControl w:val="doNotCompress"/>
<w:compat><w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>
<m:mathPr><m:mathFont m:val="Cambria Math"/></m:mathPr><w:decimalSymbol w:val=","/><w:listSeparator w:val=";"/>
{%- endmacro %}

{# A paragraph style. The body holds its own properties, and `font` those of its letters. #}
{% macro style(id, name, base="Normal", next="", font="") -%}
<w:style w:type="paragraph" w:styleId="Rgr{{ id }}"{% if not base %} w:default="1"{% elif not name.isascii() %} w:customStyle="1"{% endif %}>
<w:name w:val="{{ name }}"/>{% if base %}<w:basedOn w:val="Rgr{{ base }}"/>{% endif %}{% if next %}<w:next w:val="Rgr{{ next }}"/>{% endif %}
<w:qFormat/><w:pPr>{{ caller() }}</w:pPr><w:rPr>{{ font | safe }}</w:rPr></w:style>
{%- endmacro %}

{% macro table_style(id, name, is_ruled) -%}
<w:style w:type="table" w:styleId="Rgr{{ id }}"{% if not is_ruled %} w:customStyle="1"{% endif %}><w:name w:val="{{ name }}"/><w:tblPr>
{% if is_ruled %}<w:tblBorders>{% for side in ("top", "left", "bottom", "right", "insideH", "insideV") %}<w:{{ side }} w:val="single" w:sz="4" w:space="0" w:color="000000"/>{% endfor %}</w:tblBorders>{% endif %}
<w:tblCellMar><w:left w:w="57" w:type="dxa"/><w:right w:w="57" w:type="dxa"/></w:tblCellMar></w:tblPr></w:style>
{%- endmacro %}

{# «Normal» states every property, since a department's title page brings its own defaults. #}
{% macro styles() -%}
{% set times = '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:eastAsia="Times New Roman" w:cs="Times New Roman"/>' %}
{% call style("Normal", "Normal", "", font=times ~ '<w:sz w:val="28"/><w:szCs w:val="28"/><w:lang w:val="ru-RU"/>') %}<w:widowControl/><w:spacing w:before="0" w:after="0" w:line="240" w:lineRule="auto"/><w:ind w:left="0" w:firstLine="0"/><w:jc w:val="left"/>{% endcall %}
{% call style("BodyText", "Body Text") %}<w:spacing w:line="360" w:lineRule="auto"/><w:ind w:firstLine="709"/><w:jc w:val="both"/>{% endcall %}
{% call style("Heading1", "heading 1", next="BodyText", font="<w:b/>") %}<w:keepNext/><w:keepLines/><w:pageBreakBefore/><w:spacing w:after="120" w:line="360" w:lineRule="auto"/><w:jc w:val="center"/><w:outlineLvl w:val="0"/>{% endcall %}
{% call style("Heading2", "heading 2", next="BodyText", font="<w:b/>") %}<w:keepNext/><w:keepLines/><w:spacing w:before="180" w:line="360" w:lineRule="auto"/><w:ind w:firstLine="709"/><w:outlineLvl w:val="1"/>{% endcall %}
{% call style("Figure", "Рисунок", next="Caption") %}<w:keepNext/><w:spacing w:before="120"/><w:jc w:val="center"/>{% endcall %}
{% call style("Caption", "caption", next="BodyText") %}<w:spacing w:before="120" w:after="180"/><w:jc w:val="center"/>{% endcall %}
{% call style("TableCaption", "Название таблицы", "Caption") %}<w:keepNext/><w:spacing w:after="80"/><w:jc w:val="left"/>{% endcall %}
{% call style("TableText", "Текст таблицы", font='<w:sz w:val="24"/>') %}<w:spacing w:before="30" w:after="30"/><w:jc w:val="center"/>{% endcall %}
{% call style("DenseTableText", "Плотный текст таблицы", "TableText", font='<w:sz w:val="20"/>') %}{% endcall %}
{% call style("SmallTableText", "Мелкий текст таблицы", "TableText", font='<w:sz w:val="17"/>') %}{% endcall %}
{% call style("Gap", "После таблицы", next="BodyText") %}<w:spacing w:line="140" w:lineRule="exact"/>{% endcall %}
{% call style("Note", "Примечание к таблице", next="BodyText", font='<w:sz w:val="24"/>') %}<w:spacing w:after="120"/><w:jc w:val="both"/>{% endcall %}
{% call style("Header", "header") %}{% endcall %}
{% call style("Footer", "footer", font='<w:sz w:val="24"/>') %}<w:tabs><w:tab w:val="center" w:pos="4677"/></w:tabs>{% endcall %}
{% call style("Centred", "Строка титульного листа") %}<w:spacing w:after="160"/><w:jc w:val="center"/>{% endcall %}
{% call style("Title", "Title", "Centred", font='<w:b/><w:caps/><w:sz w:val="32"/>') %}<w:spacing w:before="2200" w:after="240"/>{% endcall %}
{% call style("Signature", "Signature") %}<w:spacing w:before="100"/><w:ind w:left="4111"/>{% endcall %}
{% call style("Signer", "Автор на титульном листе", "Signature") %}<w:spacing w:before="700"/>{% endcall %}
{% call style("Year", "Год на титульном листе", "Centred") %}<w:spacing w:before="3000" w:after="0"/>{% endcall %}
{{ table_style("TableGrid", "Table Grid", true) }}{{ table_style("PlainTable", "Таблица без линий", false) }}
{%- endmacro %}
