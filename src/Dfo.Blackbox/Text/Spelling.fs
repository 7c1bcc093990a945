namespace Dfo.Blackbox

/// Finds what a misspelt word was meant to be.
module internal Spelling =

    [<Literal>]
    let private LongestWord: int = 60

    /// Levenshtein's distance.
    let private distance (first: string) (second: string) : int =
        let row = Array.init (second.Length + 1) id

        for letter in first do
            let mutable diagonal = row[0]
            row[0] <- row[0] + 1

            for j in 1 .. second.Length do
                let above = row[j]
                row[j] <- min (1 + min row[j - 1] above) (diagonal + (if second[j - 1] = letter then 0 else 1))
                diagonal <- above

        row[second.Length]

    /// The nearest of some words, in any letter case, and how near it is.
    let nearest (known: string seq) (word: string) : string * int =
        let plain (text: string) =
            text.Substring(0, min text.Length LongestWord).ToUpperInvariant()

        known |> Seq.map (fun name -> name, distance (plain word) (plain name)) |> Seq.minBy snd

    /// The message for a word that is none of the known ones of its kind.
    let unknown (kind: string) (known: string seq) (word: string) : string =
        let hint = if Seq.isEmpty known then "" else $"; the nearest one is {quote (fst (nearest known word))}"
        $"{quote word} is not {kind}{hint}"
