namespace Dfo

open System
open System.Collections.Generic
open System.Numerics

/// Points are compared by their bits, which `Grid` has made unique.
module internal Point =

    let equal (first: float[]) (second: float[]) : bool =
        MemoryExtensions.SequenceEqual<float>(ReadOnlySpan first, ReadOnlySpan second)

    /// 2⁶⁴ over the golden ratio: a product with it carries every bit into the high ones.
    let private spread: uint64 = 0x9E3779B97F4A7C15UL

    let hash (x: float[]) : int =
        let mutable mixed = 0UL

        for value in x do
            mixed <- (BitOperations.RotateLeft(mixed, 29) ^^^ BitConverter.DoubleToUInt64Bits value) * spread

        int ((mixed ^^^ (mixed >>> 32)) * spread >>> 32)

    let comparer: IEqualityComparer<float[]> = HashIdentity.FromFunctions hash equal

/// Where a page has the point of a hash. `Place` counts from 1, so that a new array holds only free slots.
[<Struct; NoEquality; NoComparison>]
type internal PageSlot = { Hash: int; Place: int }

/// A hash table of 2ᵏ points, half of whose slots are free.
[<NoEquality; NoComparison>]
type internal Page<'T> = { Entries: KeyValuePair<float[], 'T>[]; Slots: PageSlot[] }

/// An immutable map from points: a page for each 1 in the binary form of their count, the smallest first. Adding a
/// point merges pages as counting carries digits. A tree would leave copied paths all over the heap, and the
/// collector's work on them would double the time of a cheap solver in a long run.
[<Struct; NoEquality; NoComparison>]
type internal PointMap<'T> = { Pages: Page<'T> list }

module internal PointMap =

    let empty<'T> : PointMap<'T> = { Pages = [] }

    /// The newest value of a point.
    let tryFind (x: float[]) (map: PointMap<'T>) : 'T voption =
        let hash = Point.hash x

        // A page's entries are newest first, so the least place counts.
        let rec search (pages: Page<'T> list) (position: int) (place: int) =
            match pages with
            | [] -> ValueNone
            | page :: older ->
                match page.Slots[position &&& page.Slots.Length - 1] with
                | { Place = 0 } when place = 0 -> search older hash 0
                | { Place = 0 } -> ValueSome page.Entries[place - 1].Value
                | slot when slot.Hash = hash && (place = 0 || slot.Place < place) ->
                    search
                        pages
                        (position + 1)
                        (if Point.equal page.Entries[slot.Place - 1].Key x then slot.Place else place)
                | _ -> search pages (position + 1) place

        search map.Pages hash 0

    /// The value that was added before so many later ones.
    let recent (age: int) (map: PointMap<'T>) : 'T =
        let rec search (pages: Page<'T> list) (age: int) =
            let entries = pages.Head.Entries
            if age < entries.Length then entries[age].Value else search pages.Tail (age - entries.Length)

        search map.Pages age

    let private occupy (slots: PageSlot[]) (slot: PageSlot) : unit =
        let mutable position = slot.Hash

        while slots[position &&& slots.Length - 1].Place <> 0 do
            position <- position + 1

        slots[position &&& slots.Length - 1] <- slot

    /// Earlier values of the point stay in the map.
    let add (x: float[]) (value: 'T) (map: PointMap<'T>) : PointMap<'T> =
        let rec sizeAfter size (pages: Page<'T> list) =
            match pages with
            | page :: older when page.Entries.Length = size -> sizeAfter (2 * size) older
            | _ -> size

        let size = sizeAfter 1 map.Pages
        let merged = { Entries = Array.zeroCreate size; Slots = Array.zeroCreate (2 * size) }
        merged.Entries[0] <- KeyValuePair(x, value)
        occupy merged.Slots { Hash = Point.hash x; Place = 1 }

        let rec absorb filled (pages: Page<'T> list) =
            match pages with
            | page :: older when filled < size ->
                Array.blit page.Entries 0 merged.Entries filled filled

                for slot in page.Slots do
                    if slot.Place <> 0 then
                        occupy merged.Slots { slot with Place = filled + slot.Place }

                absorb (2 * filled) older
            | _ -> pages

        { Pages = merged :: absorb 1 map.Pages }
