/// The public surface of an F# assembly, much as a signature file has it. Type abbreviations leave no trace in an
/// assembly, so they are spelled out.
module Dfo.Api.Tests.FSharpApi

open System
open System.Collections
open System.Reflection
open System.Runtime.CompilerServices
open System.Text.RegularExpressions
open Microsoft.FSharp.Reflection

let private declared =
    BindingFlags.Public ||| BindingFlags.Static ||| BindingFlags.Instance ||| BindingFlags.DeclaredOnly

/// Whether the source has it: not an accessor, a record's field or what the compiler adds to unions and records.
let private isWritten (info: MemberInfo) : bool =
    let isGenerated (info: MemberInfo) =
        info.IsDefined typeof<CompilerGeneratedAttribute>
        || (info.GetCustomAttributes<CompilationMappingAttribute>()
            |> Seq.exists (fun mapping -> mapping.SourceConstructFlags <> SourceConstructFlags.Value))

    match info with
    | :? Type -> false
    | :? ConstructorInfo -> not (FSharpType.IsRecord info.DeclaringType)
    | :? MethodInfo as method when method.Name.StartsWith("get_", StringComparison.Ordinal) -> false
    | :? MethodInfo as method when method.Name.StartsWith("set_", StringComparison.Ordinal) -> false
    | _ when FSharpType.IsModule info.DeclaringType -> not (info.Name.Contains '$' || info.Name.Contains '@')
    | :? PropertyInfo when FSharpType.IsUnion(info.DeclaringType, true) -> not (isGenerated info)
    | :? PropertyInfo -> not (info.IsDefined typeof<CompilationMappingAttribute>)
    | _ -> not (isGenerated info)

/// Curried arguments are set apart by arrows, and those of a tuple by stars.
let private signature (scope: string) (result: Type) (method: MethodBase) : string =
    let parameters = method.GetParameters() |> Array.map (TypeName.parameter scope)

    let counts =
        match Seq.tryHead (method.GetCustomAttributes<CompilationArgumentCountsAttribute>()) with
        | None -> [ parameters.Length ]
        | Some curried -> List.ofSeq curried.Counts

    let group start count =
        (if count = 0 then "unit" else String.Join(" * ", parameters, start, count)), start + count

    String.Join(" -> ", fst (List.mapFold group 0 counts) @ [ TypeName.print scope result ])

let private printMember (info: MemberInfo) : string =
    let scope = info.DeclaringType.Namespace

    let keyword (method: MethodInfo) =
        if FSharpType.IsModule info.DeclaringType then "val"
        elif method.IsStatic then "static member"
        elif method.IsAbstract then "abstract"
        else "member"

    match info with
    | :? ConstructorInfo as constructor -> $"new: {signature scope info.DeclaringType constructor}"
    | :? MethodInfo as method -> $"{keyword method} {method.Name}: {signature scope method.ReturnType method}"
    | :? PropertyInfo as property ->
        let setter = if isNull (property.GetSetMethod()) then "" else " with get, set"
        $"{keyword property.GetMethod} {property.Name}: {TypeName.print scope property.PropertyType}{setter}"
    | :? FieldInfo as field -> $"val {field.Name}: {TypeName.print scope field.FieldType}"
    | _ -> $"event {info.Name}"

/// The fields or cases in their order, unless they are hidden.
let private representation (kind: Type) : string list = [
    let field (info: PropertyInfo) =
        let label = if Regex.IsMatch(info.Name, @"^Item\d*$") then "" else $"{info.Name}: "
        label + TypeName.operand kind.Namespace info.PropertyType

    if FSharpType.IsRecord kind then
        for info in FSharpType.GetRecordFields kind do
            $"{{ {field info} }}"
    elif FSharpType.IsUnion kind then
        for case in FSharpType.GetUnionCases kind do
            match case.GetFields() with
            | [||] -> $"| {case.Name}"
            | fields -> $"""| {case.Name} of {String.Join(" * ", Array.map field fields)}"""
]

let private traits (kind: Type) : string list = [
    let has (capability: Type) = capability.IsAssignableFrom kind

    let isStructural (capability: Type) =
        capability.Name.Contains "Equatable" || capability.Name.Contains "Comparable"

    if kind.IsDefined typeof<RequireQualifiedAccessAttribute> then
        "qualified"

    if kind.IsDefined typeof<AutoOpenAttribute> then
        "auto-open"

    if kind.IsValueType then
        "struct"

    if kind.IsClass && not kind.IsSealed && not (FSharpType.IsUnion(kind, true)) then
        "unsealed"

    if has typeof<IStructuralEquatable> then
        "equality"

    if has typeof<IStructuralComparable> then
        "comparison"

    let parent = Option.toList (Option.ofObj kind.BaseType)

    let own =
        kind.GetInterfaces()
        |> Seq.except (Seq.collect (fun (parent: Type) -> parent.GetInterfaces()) parent)

    for inherited in parent @ List.ofSeq own do
        if not (isStructural inherited || inherited = typeof<obj> || inherited = typeof<ValueType>) then
            TypeName.print kind.Namespace inherited
]

let private printType (kind: Type) : string list = [
    let heading = if FSharpType.IsModule kind then "module" else "type"
    let remarks = if (traits kind).IsEmpty then "" else $""" ({String.Join(", ", traits kind)})"""
    $"  {heading} {TypeName.print kind.Namespace kind}{remarks}"

    let members = kind.GetMembers declared |> Seq.filter isWritten |> Seq.map printMember |> Seq.sort

    for line in Seq.append (representation kind) members do
        $"    {line}"
]

let private typesOf (assembly: Assembly) : Type seq =
    let isPartOfUnion (kind: Type) =
        kind.IsNested && FSharpType.IsUnion(kind.DeclaringType, true)

    assembly.GetExportedTypes() |> Seq.filter (isPartOfUnion >> not) |> Seq.sortBy _.FullName

/// The full name of each type, field, case and member, as a comment's file has it. A constructor has its type's comment.
let names (assembly: Assembly) : string list = [
    for kind in typesOf assembly |> Seq.filter (fun kind -> not (kind.Name.StartsWith "<>")) do
        let own = Regex.Replace(kind.FullName, @"`\d+", "").Replace('+', '.')
        own

        if FSharpType.IsRecord kind then
            for field in FSharpType.GetRecordFields kind do
                $"{own}.{field.Name}"
        elif FSharpType.IsUnion kind then
            for case in FSharpType.GetUnionCases kind do
                $"{own}.{case.Name}"

        for info in kind.GetMembers declared do
            if
                isWritten info
                && not (info :? ConstructorInfo || Regex.IsMatch(info.Name, "^(add|remove)_|^value__"))
            then
                $"{own}.{info.Name}"
]

/// Namespaces, types and members are sorted, so that moving code changes nothing.
let print (assembly: Assembly) : string list = [
    for scope, members in typesOf assembly |> Seq.groupBy _.Namespace |> Seq.sortBy fst do
        $"namespace {scope}"
        yield! Seq.collect printType members
]
