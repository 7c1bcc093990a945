/// The parts of a page that needs no other file and no network.
module internal Dfo.Plots.Page

open System.IO
open System.Reflection
open Giraffe.ViewEngine
open Plotly.NET
open Dfo.Benchmarks

let private resource (assembly: Assembly) (ending: string) : string =
    let name = assembly.GetManifestResourceNames() |> Array.find _.EndsWith(ending)
    use reader = new StreamReader(assembly.GetManifestResourceStream name)
    reader.ReadToEnd()

/// The browser itself then refuses any request.
[<Literal>]
let private Policy: string =
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"

let document (heading: string) (content: XmlNode list) : string =
    let own, plotly = Assembly.GetExecutingAssembly(), typeof<GenericChart>.Assembly

    html [ _lang "en" ] [
        head [] [
            meta [ _charset "utf-8" ]
            meta [ _httpEquiv "Content-Security-Policy"; _content Policy ]
            meta [ _name "viewport"; _content "width=device-width, initial-scale=1" ]
            title [] [ str heading ]
            style [] [ rawText (resource own "page.css") ]
        ]
        body [] [
            main [] (h1 [] [ str heading ] :: content)
            script [] [ rawText (resource plotly ".LICENSE.txt"); rawText (resource plotly ".min.js") ]
            script [] [ rawText (resource own "page.js") ]
        ]
    ]
    |> RenderView.AsString.htmlDocument

let section (heading: string) : XmlNode = h2 [] [ str heading ]

let aside (text: string) : XmlNode = p [ _class "aside" ] [ str text ]

let warning (text: string) : XmlNode = p [ _class "warning" ] [ str text ]

/// Side by side where there is room. The kind is a class of page.css.
let row (kind: string) (parts: XmlNode list) : XmlNode = div [ _class $"row {kind}" ] parts

/// A table under a caption, with some of its rows marked.
let tableCard (caption: string) (remark: string) (isMarked: Cell list -> bool) (content: Table) : XmlNode =
    let alignments =
        Table.numericColumns content
        |> List.map (fun isNumeric -> [
            if isNumeric then
                _class "number"
        ])

    let cells tag texts =
        List.map2 (fun alignment text -> tag alignment [ str text ]) alignments texts

    div [ _class "card" ] [
        h3 [] [ str caption ]
        div [ _class "scroll" ] [
            table [] [
                tr [] (cells th content.Headings)
                for row in content.Rows do
                    tr
                        [
                            if isMarked row then
                                _class "marked"
                        ]
                        (cells td (List.map string<Cell> row))
            ]
        ]
        aside remark
    ]

/// Within a script element, only a `<` could end the data.
let private embedded (chart: GenericChart) : XmlNode =
    script [ _type "application/json" ] [ rawText (GenericChart.toFigureJson(chart).Replace("<", "\\u003c")) ]

/// A figure with a menu of charts. A link to its anchor shows it alone.
let menuFigure
    (anchor: string)
    (caption: string)
    (remark: string)
    (first: int)
    (charts: (string * GenericChart) list)
    : XmlNode =
    figure [ _id anchor ] [
        figcaption [] [
            str caption
            if charts.Length > 1 then
                select [ attr "aria-label" caption ] [
                    for i, (name, _) in List.indexed charts do
                        option [
                            if i = first then
                                _selected
                        ] [ str name ]
                ]
            a [ _class "enlarge"; _href $"#{anchor}" ] [ str "enlarge" ]
            a [ _class "close"; _href "#closed"; attr "aria-label" "close" ] [ str "✕" ]
        ]
        div [ _class "chart" ] []
        aside remark
        yield! List.map (snd >> embedded) charts
    ]

let chartFigure (anchor: string) (caption: string) (remark: string) (chart: GenericChart) : XmlNode =
    menuFigure anchor caption remark 0 [ "", chart ]
