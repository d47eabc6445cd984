//! A quadratic's minimizer in a ball that is cut by walls.

mod cone;
mod face;
mod walk;

use poised_linalg::{Matrix, View, vector};

use crate::arguments::check_walls;
use crate::contract;
use crate::error::StepError;
use crate::line::{normalize, to_sphere};
use crate::{BallSolver, Polytope};
use cone::Cone;
use walk::{Hit, Walk};

/// The most moves on one face toward a minimizer that is only local. With `Tether::Convex` they
/// converge only linearly, and the step is feasible wherever they stop.
const MAX_LOCAL_MOVES: usize = 40;
/// A second descent starts from the opposite of the ball step, if that start has this fraction of
/// the best decrease. It doubles the cost.
const PROMISING: f64 = 0.1;
/// A relative fall of the model that rounding could account for.
const VALUE_NOISE: f64 = 1e-14;
/// A move below this share of the step's length, near a minimizer, changes the value by less than
/// its rounding.
const SHORT_MOVE: f64 = 1e-9;
/// The curvature of `Tether::Radial` is this times `‖H‖`, so that it outweighs the model's.
const RADIAL_STIFFNESS: f64 = 4.0;
/// A multiplier below this share of the gradient's terms has no reliable sign.
const MULTIPLIER_NOISE: f64 = 1e-12;
/// At a degenerate point, one release in this many takes the next wall in cyclic order. The others
/// take the wall with the most negative multiplier, which is usually right.
const ROTATION_PERIOD: usize = 4;

/// Minimizes `g·s + sᵀHs / 2` over the steps with `‖s‖ ≤ radius` in a [`Polytope`] that holds 0.
///
/// If the step of [`BallSolver`] is feasible, that is the answer. Otherwise an active-set method
/// starts from the Cauchy step along the projection of `−g` on the feasible directions. It takes
/// exact ball steps on faces, holding the walls that it meets and releasing those with negative
/// multipliers, and ends at a KKT point: the global minimizer if `H` is positive semidefinite.
/// If the ball step has negative curvature, its opposite is tried as a second start.
/// The iterations are bounded, so on rare nonconvex models it stops short, at a feasible step.
///
/// The walls may be dependent or repeated, and their normals may have any length.
#[derive(Clone, Debug, Default)]
pub struct PolytopeSolver {
    walk: Walk,
    cone: Cone,
    ball: BallSolver,
    ball_step: Vec<f64>,
    /// Where the walk is heading, in the whole space.
    goal: Vec<f64>,
    /// The point, the goal and the model, in the coordinates of the face.
    position: Vec<f64>,
    target: Vec<f64>,
    gradient: Vec<f64>,
    hessian: Matrix,
    multipliers: Vec<f64>,
    work: Vec<f64>,
}

/// A proximal term, added to the model to keep its minimizer on a face near the present point.
#[derive(Clone, Copy, Debug)]
enum Tether {
    None,
    /// A penalty on the radial part of the move. On the sphere it is of fourth order, so it
    /// preserves Newton's rate of convergence.
    Radial,
    /// A penalty of this curvature on the whole move, which makes the model convex.
    Convex(f64),
}

/// How a move towards a target ended.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Move {
    /// At the target, which was this far.
    Arrived(f64),
    /// At a wall, which is now held.
    Blocked,
    /// The move was not made, since it would stop at a wall where the model is higher.
    Uphill,
}

impl PolytopeSolver {
    /// Writes the minimizer to `step` and returns the model's decrease.
    ///
    /// # Errors
    /// If the sizes differ, a number is not finite, or the radius or a wall's limit is negative.
    pub fn solve(
        &mut self,
        gradient: &[f64],
        hessian: View<'_>,
        radius: f64,
        walls: &Polytope,
        step: &mut [f64],
    ) -> Result<f64, StepError> {
        check_walls(walls, gradient.len())?;
        self.reserve(gradient.len());
        self.walk.model.load(gradient, hessian, radius, step)?;
        self.walk.load(walls);
        let model = &self.walk.model;
        self.ball.solve(&model.gradient, model.hessian.view(), model.radius, step)?;
        if !self.walk.admits(step) {
            vector::assign(&mut self.ball_step, step);
            self.start_downhill();
            self.descend()?;
            step.copy_from_slice(&self.walk.point);
            self.try_opposite(step)?;
        }
        let decrease = self.walk.model.finish(step);
        debug_assert!(contract::in_ball(step, radius), "‖s‖ ≤ Δ");
        debug_assert!(contract::within_walls(step, walls, radius), "s is within the walls");
        debug_assert!(
            contract::predicts(decrease, (gradient, Some(hessian)), step, radius),
            "m(0) − m(s)"
        );
        Ok(decrease)
    }

    /// Makes room for any face, since the first calls may need none.
    fn reserve(&mut self, n: usize) {
        let Self { ball_step, goal, position, target, gradient, multipliers, work, .. } = self;
        reserve([ball_step, goal, position, target, gradient, multipliers, work], n);
        self.hessian.reserve(n, n);
        self.cone.reserve(n);
    }

    /// Takes the projected Cauchy step, and goes on towards the ball step while walls stop it.
    fn start_downhill(&mut self) {
        let walk = &mut self.walk;
        walk.restart();
        if self.cone.project(walk) {
            let sphere = to_sphere(&walk.point, &walk.direction, walk.model.radius);
            let reach = walk.profile().lowest().clamp(0.0, sphere);
            walk.advance(walk.first_wall(reach), reach);
        }
        // With several active walls, the unconstrained ball step is a poor guide.
        if self.walk.face.held().len() <= 1 {
            vector::assign(&mut self.goal, &self.ball_step);
            self.slide();
        }
    }

    /// Descends from the far side of the ball if that looks promising, and keeps the better step.
    fn try_opposite(&mut self, step: &mut [f64]) -> Result<(), StepError> {
        let model = &mut self.walk.model;
        if model.value(&self.ball_step) >= vector::dot(&model.gradient, &self.ball_step) {
            return Ok(());
        }
        let best = self.walk.value;
        self.walk.restart();
        vector::collect(&mut self.goal, self.ball_step.iter().map(|s| -s));
        loop {
            let reach = self.aim_at_goal();
            let hit = self.walk.first_wall(reach);
            self.walk.profile();
            self.walk.advance(hit, reach);
            if hit.is_none() {
                break;
            }
        }
        if self.walk.value < PROMISING * best {
            self.descend()?;
            if self.walk.value < best {
                step.copy_from_slice(&self.walk.point);
            }
        }
        Ok(())
    }

    /// Minimizes on face after face, until no multiplier is negative.
    fn descend(&mut self) -> Result<(), StepError> {
        let size = self.walk.point.len() + self.walk.slacks.len();
        let (mut settled, mut stalls) = (f64::INFINITY, 0);
        for _ in 0..most_faces(size) {
            let Some(multiplier) = self.minimize_on_face()? else {
                self.slide();
                continue;
            };
            let value = self.walk.value;
            stalls = if value < settled - VALUE_NOISE * value.abs() { 0 } else { stalls + 1 };
            settled = value;
            if stalls > most_stalls(size) || !self.release(multiplier, stalls) {
                break;
            }
        }
        Ok(())
    }

    /// Returns the ball's multiplier at a minimizer on the face, or `None` at a new wall.
    fn minimize_on_face(&mut self) -> Result<Option<f64>, StepError> {
        let mut outcome = self.move_on_face(Tether::None)?;
        let convex = Tether::Convex(self.ball.multiplier());
        if outcome == Move::Uphill {
            outcome = self.back_away();
            for _ in 0..MAX_LOCAL_MOVES {
                if outcome == Move::Blocked {
                    break;
                }
                outcome = self.move_on_face(Tether::Radial)?;
                if outcome == Move::Uphill {
                    outcome = self.move_on_face(convex)?;
                }
                let short = SHORT_MOVE * vector::norm(&self.walk.point);
                if !matches!(outcome, Move::Arrived(distance) if distance > short) {
                    break;
                }
            }
        }
        Ok((outcome != Move::Blocked).then(|| self.ball.multiplier()))
    }

    /// Heads for the global minimizer of the tethered model on the face.
    fn move_on_face(&mut self, tether: Tether) -> Result<Move, StepError> {
        let radius = self.reduce_model(tether);
        vector::reset(&mut self.target, self.position.len());
        self.ball.solve(&self.gradient, self.hessian.view(), radius, &mut self.target)?;
        vector::add_scaled(&mut self.target, -1.0, &self.position);
        let walk = &mut self.walk;
        let reach = walk.aim(&self.target);
        if reach <= walk.noise() * vector::norm(&walk.point) {
            return Ok(Move::Arrived(0.0));
        }
        let (profile, hit) = (walk.profile(), walk.first_wall(reach));
        if hit.is_some_and(|(_, distance)| profile.slope > 0.0 && profile.at(distance) >= 0.0) {
            return Ok(Move::Uphill);
        }
        Ok(self.go(hit, reach))
    }

    /// Sets the goal `reach` ahead, and moves to it or to the wall before it.
    fn go(&mut self, hit: Hit, reach: f64) -> Move {
        vector::assign(&mut self.goal, &self.walk.point);
        vector::add_scaled(&mut self.goal, reach, &self.walk.direction);
        self.walk.advance(hit, reach);
        if hit.is_some() { Move::Blocked } else { Move::Arrived(reach) }
    }

    /// Forms the tethered model about the center of the ball's section, and returns its radius.
    fn reduce_model(&mut self, tether: Tether) -> f64 {
        let face = &self.walk.face;
        face.reduce(&self.walk.point, &mut self.position);
        face.reduce(&self.walk.gradient, &mut self.gradient);
        self.hessian.assign(face.hessian());
        vector::assign(&mut self.work, &self.position);
        match tether {
            Tether::None => {}
            Tether::Radial => {
                normalize(&mut self.work);
                let stiffness = RADIAL_STIFFNESS * vector::norm(self.hessian.as_slice());
                self.hessian.add_outer(stiffness, &self.work, &self.work);
            }
            Tether::Convex(lift) => {
                (0..face.dimension()).for_each(|i| self.hessian[(i, i)] += lift)
            }
        }
        self.hessian.mul_vec(&self.position, &mut self.work);
        vector::add_scaled(&mut self.gradient, -1.0, &self.work);
        self.walk.section_radius(&self.position)
    }

    /// Moves the opposite way. Along a line that rises first and ends lower the model is concave,
    /// so it falls monotonically in that direction.
    fn back_away(&mut self) -> Move {
        let walk = &mut self.walk;
        walk.turn_back();
        let sphere = to_sphere(&walk.point, &walk.direction, walk.model.radius);
        let reach = walk.profile().lowest().clamp(0.0, sphere);
        if reach <= SHORT_MOVE * sphere.max(vector::norm(&walk.point)) {
            return Move::Uphill;
        }
        self.go(self.walk.first_wall(reach), reach)
    }

    /// Follows the projected path to the goal from wall to wall while the model falls, which saves
    /// a ball subproblem at each wall.
    fn slide(&mut self) {
        loop {
            let reach = self.aim_at_goal();
            let Some(hit) = self.walk.first_wall(reach) else { return };
            let profile = self.walk.profile();
            if !(profile.slope < 0.0 && hit.1 <= profile.lowest()) {
                return;
            }
            self.walk.advance(Some(hit), reach);
        }
    }

    /// Aims at the point of the ball's section that is nearest the goal, and returns its distance.
    fn aim_at_goal(&mut self) -> f64 {
        self.walk.face.reduce(&self.walk.point, &mut self.position);
        self.walk.face.reduce(&self.goal, &mut self.target);
        let (radius, length) =
            (self.walk.section_radius(&self.position), vector::norm(&self.target));
        if length > radius {
            vector::scale(&mut self.target, radius / length);
        }
        vector::add_scaled(&mut self.target, -1.0, &self.position);
        self.walk.aim(&self.target)
    }

    /// Releases walls with negative multipliers, and returns whether there was one. All are
    /// released at once while that makes progress. After a stall only the most negative is, which
    /// ensures progress unless the point is degenerate. There the choice rotates, to break cycles.
    fn release(&mut self, ball_multiplier: f64, stalls: usize) -> bool {
        let walk = &mut self.walk;
        vector::assign(&mut self.work, &walk.gradient);
        vector::add_scaled(&mut self.work, ball_multiplier, &walk.point);
        walk.face.multipliers(&self.work, &mut self.multipliers);
        let noise =
            MULTIPLIER_NOISE * (vector::norm(&walk.model.gradient) + vector::norm(&walk.gradient));
        let pulling = (0..self.multipliers.len()).rev().filter(|&k| self.multipliers[k] < -noise);
        let count = pulling.clone().count();
        let chosen = match stalls {
            0 => None,
            _ if !stalls.is_multiple_of(ROTATION_PERIOD) => {
                vector::argmax(self.multipliers.iter().map(|y| -y))
            }
            _ => pulling.clone().nth(stalls / ROTATION_PERIOD % count.max(1)),
        };
        for position in pulling.filter(|&k| chosen.is_none_or(|chosen| chosen == k)) {
            walk.face.release(position, &walk.model.hessian);
        }
        count > 0
    }
}

/// Empties the lists and makes room in each for `len` numbers.
fn reserve<const N: usize>(lists: [&mut Vec<f64>; N], len: usize) {
    for list in lists {
        list.clear();
        list.reserve(len);
    }
}

/// The most faces to visit, for `size` variables and walls. A descent meets most walls at most
/// once, so only cycling reaches this limit.
fn most_faces(size: usize) -> usize {
    20 + 10 * size
}

/// The releases in a row that may gain nothing: about one for each wall of a degenerate point.
fn most_stalls(size: usize) -> usize {
    10 + size
}
