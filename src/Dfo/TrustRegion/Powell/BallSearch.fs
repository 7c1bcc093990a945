namespace Dfo.TrustRegion.Powell

open Dfo.Numerics
open Dfo.Models
open Dfo.Subproblems

/// A ball, and the known constraints that its centre satisfies.
[<NoEquality; NoComparison>]
type Neighbourhood = {
    /// The bounds and known constraints that a step must respect.
    Known: KnownSet
    /// The centre of the ball, which steps are measured from.
    Middle: float[]
    /// The radius of the ball: the longest step allowed.
    Reach: float
}

/// Looks for a point of the neighbourhood where a quadratic of the step from its middle is low, or large in size.
type BallSearch = Neighbourhood -> ImplicitQuadratic -> float[]

/// The subproblems of Powell's methods, as interchangeable parts.
[<RequireQualifiedAccess>]
module BallSearch =

    /// Truncated conjugate gradients within the linear constraints, in O(n²) for each direction.
    /// Where a nonlinear constraint cuts that step off, SQP takes over (Langouët and Sinoquet, step 2(a)(i)).
    let truncated (area: Neighbourhood) (model: ImplicitQuadratic) : float[] =
        let dense () = ImplicitQuadratic.toQuadratic model
        Ball.truncated (area.Known, area.Middle, area.Reach) (model.Slope, ImplicitQuadratic.product model, dense)

    /// A step made for the whole ball, unless the constraints cut it off.
    let private inBall (step: float -> Quadratic -> float[]) (otherwise: BallSearch) : BallSearch =
        fun area model ->
            let z = Vec.add area.Middle (step area.Reach (ImplicitQuadratic.toQuadratic model))
            if Ball.admits z area.Known then z else otherwise area model

    /// The global minimizer in the ball, by Moré and Sorensen in O(n³) (Lakhmiri 4.2.3); `truncated` if it is cut off.
    let exact (area: Neighbourhood) (model: ImplicitQuadratic) : float[] =
        inBall (fun radius quadratic -> (MoreSorensen.minimize radius quadratic).Step) truncated area model

    /// The peak of a polynomial: the better of the minimizers of it and of its negative.
    let bothWays (minimize: BallSearch) (area: Neighbourhood) (polynomial: ImplicitQuadratic) : float[] =
        let height (z: float[]) : float =
            abs (ImplicitQuadratic.valueAt (Vec.subtract z area.Middle) polynomial)

        let low, high = minimize area polynomial, minimize area (ImplicitQuadratic.scale -1.0 polynomial)
        if height high > height low then high else low

    /// Lakhmiri's peak (4.2.4), from the dominant eigenvector of the polynomial's Hessian.
    let peakByEigenvector (area: Neighbourhood) (polynomial: ImplicitQuadratic) : float[] =
        inBall Peak.byEigenvector (bothWays truncated) area polynomial

    /// Powell's peak (Lakhmiri 4.2.4), which estimates that eigenvector from the Hessian's longest column.
    let peakByLongestColumn (area: Neighbourhood) (polynomial: ImplicitQuadratic) : float[] =
        inBall Peak.byLongestColumn (bothWays truncated) area polynomial
