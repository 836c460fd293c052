//! The sum over lights.

use fearless_simd::Simd;
use glam::DVec3;
use lighting_core::Real;
use lighting_core::light::PreparedLight;
use lighting_core::model::Model;
use lighting_core::specular::{blinn_half_vector, if_facing, phong_cosine};
use lighting_core::technique::{LightKind, Specular, Spot, Viewer};
use lighting_core::vector::{Vector, unit_or_zero};

use super::power;
use super::run::*;

/// The part of the model that a stage evaluates.
#[derive(Clone, Copy, PartialEq)]
pub enum Terms {
    All,
    AllButSpecular,
    Specular,
}

/// Lights the run into [`COLOR`].
#[inline(always)]
pub fn light<S: Simd>(run: &mut Run<S>, model: &Model, terms: Terms) {
    let phong = model.technique.specular == Specular::Phong;
    normalize(run, NORMAL, UNIT_NORMAL);
    fill(run, DIFFUSE, DVec3::ZERO);
    fill(run, SPECULAR, DVec3::ZERO);
    if terms != Terms::Specular {
        view(run, model);
        fill(run, COLOR, model.unlit);
    } else if phong {
        normalize(run, VIEW, VIEW);
    }

    for (index, &light) in model.lights.iter().enumerate() {
        match terms {
            Terms::Specular => interpolated_base(run, highlight(index), phong),
            _ => incident(run, light, model.technique.spot),
        }
        match terms {
            Terms::All => lobe_base(run, model, light),
            Terms::AllButSpecular => keep_highlight(run, model, light, highlight(index)),
            Terms::Specular => {}
        }
        if terms != Terms::AllButSpecular {
            let shininess = model.material.shininess;
            power::raise(run, model.technique.exponent, shininess, model.power_table);
            accumulate(run, light.color, LOBE, SPECULAR);
        }
        if terms != Terms::Specular {
            accumulate(run, light.color, COSINE, DIFFUSE);
        }
    }

    let diffuse = Vector::lit(run.zero(), model.material.diffuse);
    let specular = Vector::lit(run.zero(), model.material.specular);
    each!(at in run => {
        let reflected = diffuse * run.get3(DIFFUSE, at) + specular * run.get3(SPECULAR, at);
        run.set3(COLOR, at, run.get3(COLOR, at) + reflected);
    });
}

#[inline(always)]
fn fill<S: Simd>(run: &mut Run<S>, column: usize, value: DVec3) {
    let value = Vector::lit(run.zero(), value);
    each!(at in run => run.set3(column, at, value));
}

#[inline(always)]
fn normalize<S: Simd>(run: &mut Run<S>, from: usize, to: usize) {
    each!(at in run => run.set3(to, at, unit_or_zero(run.get3(from, at))));
}

#[inline(always)]
fn view<S: Simd>(run: &mut Run<S>, model: &Model) {
    if model.technique.viewer == Viewer::Infinite {
        return fill(run, VIEW, model.draw.backward);
    }
    let eye = Vector::lit(run.zero(), model.draw.eye);
    each!(at in run => run.set3(VIEW, at, unit_or_zero(eye - run.get3(POSITION, at))));
}

/// Fills [`TO_LIGHT`], [`N_DOT_L`], [`COSINE`], and [`WEIGHT`] with attenuation·spot·facing.
#[inline(always)]
fn incident<S: Simd>(run: &mut Run<S>, light: PreparedLight, spot: Spot) {
    let like = run.zero();
    if light.kind == LightKind::Directional {
        fill(run, TO_LIGHT, light.place);
        each!(at in run => run.set(WEIGHT, at, like.lit(1.0)));
    } else {
        each!(at in run => {
            let (l, attenuation) = light.reach(run.get3(POSITION, at));
            run.set3(TO_LIGHT, at, l);
            run.set(WEIGHT, at, attenuation);
        });
    }
    match (light.kind, spot) {
        (LightKind::Spot, Spot::Smoothstep) => cone(run, &light, Spot::Smoothstep),
        (LightKind::Spot, Spot::Linear) => cone(run, &light, Spot::Linear),
        (LightKind::Spot, spot) => cone(run, &light, spot),
        _ => {}
    }
    each!(at in run => {
        let n_dot_l = run.get3(UNIT_NORMAL, at).dot(run.get3(TO_LIGHT, at));
        run.set(N_DOT_L, at, n_dot_l);
        run.set(COSINE, at, n_dot_l.max(like));
        run.set(WEIGHT, at, if_facing(n_dot_l, run.get(WEIGHT, at)));
    });
}

#[inline(always)]
fn cone<S: Simd>(run: &mut Run<S>, light: &PreparedLight, spot: Spot) {
    each!(at in run => {
        run.set(WEIGHT, at, run.get(WEIGHT, at) * light.cone(spot, run.get3(TO_LIGHT, at)));
    });
}

#[inline(always)]
fn lobe_base<S: Simd>(run: &mut Run<S>, model: &Model, light: PreparedLight) {
    if model.technique.specular == Specular::Phong {
        each!(at in run => {
            let (n, l) = (run.get3(UNIT_NORMAL, at), run.get3(TO_LIGHT, at));
            run.set(BASE, at, phong_cosine(n, l, run.get3(VIEW, at)));
        });
    } else if model.has_constant_half(&light) {
        let half = Vector::lit(run.zero(), light.axis);
        each!(at in run => run.set(BASE, at, run.get3(UNIT_NORMAL, at).dot(half)));
    } else {
        each!(at in run => {
            let half = blinn_half_vector(run.get3(TO_LIGHT, at), run.get3(VIEW, at));
            run.set(BASE, at, run.get3(UNIT_NORMAL, at).dot(half));
        });
    }
}

/// Keeps what the pixels need for this light's highlight, from `column` on.
#[inline(always)]
fn keep_highlight<S: Simd>(run: &mut Run<S>, model: &Model, light: PreparedLight, column: usize) {
    if model.technique.specular == Specular::Phong {
        each!(at in run => run.set3(column, at, run.get3(TO_LIGHT, at)));
    } else if model.has_constant_half(&light) {
        fill(run, column, light.axis);
    } else {
        each!(at in run => {
            run.set3(column, at, blinn_half_vector(run.get3(TO_LIGHT, at), run.get3(VIEW, at)));
        });
    }
    each!(at in run => run.set(column + 3, at, run.get(WEIGHT, at)));
}

#[inline(always)]
fn interpolated_base<S: Simd>(run: &mut Run<S>, column: usize, phong: bool) {
    if phong {
        each!(at in run => {
            let (n, l) = (run.get3(UNIT_NORMAL, at), unit_or_zero(run.get3(column, at)));
            run.set(BASE, at, phong_cosine(n, l, run.get3(VIEW, at)));
        });
    } else {
        each!(at in run => {
            run.set(BASE, at, run.get3(UNIT_NORMAL, at).dot(unit_or_zero(run.get3(column, at))));
        });
    }
    each!(at in run => run.set(WEIGHT, at, run.get(column + 3, at)));
}

#[inline(always)]
fn accumulate<S: Simd>(run: &mut Run<S>, color: DVec3, term: usize, sum: usize) {
    let color = Vector::lit(run.zero(), color);
    each!(at in run => {
        let amount = run.get(WEIGHT, at) * run.get(term, at);
        run.set3(sum, at, color.mul_add(amount, run.get3(sum, at)));
    });
}
