/// Symbolic links.
module internal Dfo.Link

open System.IO

/// The file that a path leads to in the end, whether or not it exists. A path that is no link stays as it is.
let target (path: string) : string =
    let file = FileInfo path
    if isNull file.LinkTarget then path else file.ResolveLinkTarget(returnFinalTarget = true).FullName
