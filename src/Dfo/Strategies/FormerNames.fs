namespace Dfo.DirectSearch

open Dfo

/// The name that `SearchStep` had in version 0.1.
[<RequireQualifiedAccess>]
module Search =

    /// The same as `SearchStep.afterFailures`.
    let afterFailures (count: int) (search: Stage<State>) : Stage<State> = SearchStep.afterFailures count search
    /// The same as `SearchStep.latinHypercube`.
    let latinHypercube (count: int) (state: State) : Eval<State> = SearchStep.latinHypercube count state

    /// The same as `SearchStep.latinHypercubes`.
    let latinHypercubes (first: int) (later: int) (state: State) : Eval<State> =
        SearchStep.latinHypercubes first later state

    /// The same as `SearchStep.ofPoints`.
    let ofPoints (points: State -> float[] seq) (state: State) : Eval<State> = SearchStep.ofPoints points state
    /// The same as `SearchStep.redraw`.
    let redraw (state: State) : Eval<State> = SearchStep.redraw state

    /// The same as `SearchStep.resting`.
    let resting (name: string) (longestRest: int) (search: Stage<State>) : Stage<State> =
        SearchStep.resting name longestRest search

    /// The same as `SearchStep.speculative`.
    let speculative (state: State) : Eval<State> = SearchStep.speculative state

namespace Dfo.TrustRegion.Powell

open Dfo.Models

/// The name that the type `BallSearch` had in version 0.1.
type Search = BallSearch

/// The name that `BallSearch` had in version 0.1.
[<RequireQualifiedAccess>]
module Search =

    /// The same as `BallSearch.bothWays`.
    let bothWays
        (minimize: Neighbourhood -> ImplicitQuadratic -> float[])
        (area: Neighbourhood)
        (polynomial: ImplicitQuadratic)
        : float[] =
        BallSearch.bothWays minimize area polynomial

    /// The same as `BallSearch.exact`.
    let exact (area: Neighbourhood) (model: ImplicitQuadratic) : float[] = BallSearch.exact area model

    /// The same as `BallSearch.peakByEigenvector`.
    let peakByEigenvector (area: Neighbourhood) (polynomial: ImplicitQuadratic) : float[] =
        BallSearch.peakByEigenvector area polynomial

    /// The same as `BallSearch.peakByLongestColumn`.
    let peakByLongestColumn (area: Neighbourhood) (polynomial: ImplicitQuadratic) : float[] =
        BallSearch.peakByLongestColumn area polynomial

    /// The same as `BallSearch.truncated`.
    let truncated (area: Neighbourhood) (model: ImplicitQuadratic) : float[] = BallSearch.truncated area model
