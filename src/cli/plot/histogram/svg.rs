//! Draws a histogram as an SVG picture with labelled axes, using `plotters`.

use super::plot::{HistogramPlot, PlotAxis};
use super::scale::{Scale, Tick};
use crate::cli::text::escape::escape_controls;
use crate::error::{Error, Result};
use console::truncate_str;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::prelude::*;
use std::ops::Range;

const SIZE: (u32, u32) = (960, 600);
const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(40, 44, 52);
const GRID: RGBColor = RGBColor(228, 231, 236);
const BAR: RGBColor = RGBColor(49, 104, 142);
/// Evenly spaced samples of the viridis colour map (CC0).
const VIRIDIS: [[f64; 3]; 5] = [
    [68.0, 1.0, 84.0],
    [59.0, 82.0, 139.0],
    [33.0, 145.0, 140.0],
    [94.0, 201.0, 98.0],
    [253.0, 231.0, 37.0],
];

/// More bars than this would be thinner than a pixel.
const MAX_BARS: usize = 720;
/// The maximum number of cells along each axis of a heat map. It keeps the file to a few megabytes.
const MAX_CELLS: usize = 250;
/// The width of a label's digit, in pixels.
const DIGIT: u32 = 9;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<TickedAxis, TickedAxis>>;
type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(super) fn draw(plot: &HistogramPlot<'_>) -> Result<String> {
    let mut svg = String::new();
    draw_page(plot, SVGBackend::with_string(&mut svg, SIZE).into_drawing_area())
        .map_err(Error::compute)?;
    // Smoothing would show seams between neighbouring rectangles at most zoom levels.
    Ok(svg.replacen("<svg ", "<svg shape-rendering=\"crispEdges\" ", 1))
}

fn draw_page(plot: &HistogramPlot<'_>, page: Area<'_>) -> Drawn {
    page.fill(&WHITE)?;
    let title = (FONT, 22).into_font().color(&INK);
    let body = page.margin(16, 8, 8, 8).titled(&caption(&plot.title, 88), title)?;
    match &plot.y {
        None => draw_bars(plot, &body)?,
        Some(y) => draw_heat_map(plot, y, &body)?,
    }
    page.present()
}

fn draw_bars(plot: &HistogramPlot<'_>, area: &Area<'_>) -> Drawn {
    let scale = Scale::of_values(&plot.values, plot.log).with_headroom();
    let mut chart = frame(area, &plot.x, scale, &plot.quantity_label(), GRID.into())?;
    let (bins, base) = (plot.values.len(), scale.fraction(0.0));
    let bars = bins.min(MAX_BARS);
    // A bar that stands for several bins is as tall as the tallest of them, so that no narrow peak
    // is lost.
    let rectangles = (0..bars).filter_map(|bar| {
        let (first, end) = (bar * bins / bars, (bar + 1) * bins / bars);
        let shown = plot.values[first..end].iter().filter(|&&value| scale.shows(value));
        let heights = shown.map(|&value| {
            // A bar has a minimum height, so that a bin of one row still shows beside one of a
            // million.
            base + (scale.fraction(value) - base).abs().max(0.003).copysign(value)
        });
        let (bottom, top) = heights.fold((base, base), |(low, high), h| (h.min(low), h.max(high)));
        let [left, right] = [first, end].map(|edge| edge as f64 / bins as f64);
        let mut rectangle = Rectangle::new([(left, top), (right, bottom)], BAR.filled());
        rectangle.set_margin(0, 0, u32::from(bins <= 120), 0);
        (bottom < top).then_some(rectangle)
    });
    chart.draw_series(rectangles).map(drop)
}

fn draw_heat_map(plot: &HistogramPlot<'_>, y: &PlotAxis<'_>, area: &Area<'_>) -> Drawn {
    let (width, height) = (plot.x.bins().min(MAX_CELLS), y.bins().min(MAX_CELLS));
    let raster = plot.raster(y, width, height);
    let legend_axis = TickedAxis(raster.scale.ticks(10));
    let label_room = legend_axis.label_room();
    let (map, legend) = area.split_horizontally(area.dim_in_pixel().0 - label_room - 24);

    let mut chart = frame(&map, &plot.x, y.scale(), y.name, TRANSPARENT)?;
    chart.draw_series((0..width * height).filter_map(|at| {
        let (column, row) = (at % width, at / width);
        let corner = |x, y| (x as f64 / width as f64, y as f64 / height as f64);
        let corners = [corner(column, row + 1), corner(column + 1, row)];
        raster.heat(column, row).map(|heat| Rectangle::new(corners, viridis(heat).filled()))
    }))?;

    let mut legend = ChartBuilder::on(&legend)
        .margin_top(16)
        .margin_bottom(56)
        .right_y_label_area_size(label_room)
        .build_cartesian_2d(TickedAxis(Vec::new()), legend_axis)?;
    label_axes(&mut legend, "", &raster.label, TRANSPARENT)?;
    let steps = (0..100).map(|step| [step, step + 1].map(|edge| f64::from(edge) / 100.0));
    let band = |[low, high]: [f64; 2]| {
        Rectangle::new([(0.0, high), (1.0, low)], viridis(low.midpoint(high)).filled())
    };
    legend.draw_series(steps.map(band)).map(drop)
}

/// Draws the axes, and returns the empty chart between them.
fn frame<'a, 'b>(
    area: &'a Area<'b>,
    x: &PlotAxis<'_>,
    y: Scale,
    y_name: &str,
    grid: RGBAColor,
) -> Drawn<Chart<'a, 'b>> {
    let (x_axis, y_axis) = (TickedAxis(x.scale().ticks_within(84)), TickedAxis(y.ticks(10)));
    let mut chart = ChartBuilder::on(area)
        .margin_top(16)
        .margin_right((x_axis.longest_label() * DIGIT / 2).max(24))
        .x_label_area_size(56)
        .y_label_area_size(y_axis.label_room())
        .build_cartesian_2d(x_axis, y_axis)?;
    label_axes(&mut chart, x.name, y_name, grid)?;
    Ok(chart)
}

fn label_axes(chart: &mut Chart<'_, '_>, x: &str, y: &str, grid: RGBAColor) -> Drawn {
    chart
        .configure_mesh()
        .disable_x_mesh()
        .bold_line_style(grid)
        .light_line_style(TRANSPARENT)
        .axis_style(INK)
        .label_style((FONT, 17).into_font().color(&INK))
        .axis_desc_style((FONT, 19).into_font().color(&INK))
        .x_desc(caption(x, 80))
        .y_desc(caption(y, 64))
        .draw()
}

/// Prepares text for the picture: it is cut short, and its control characters are escaped because
/// XML cannot hold them.
fn caption(text: &str, max_characters: usize) -> String {
    truncate_str(&escape_controls(text), max_characters, "…").into_owned()
}

fn viridis(heat: f64) -> RGBColor {
    let sample = heat * (VIRIDIS.len() - 1) as f64;
    let below = (sample as usize).min(VIRIDIS.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let (from, to) = (VIRIDIS[below][channel], VIRIDIS[below + 1][channel]);
        (from + (to - from) * (sample - below as f64)).round() as u8
    });
    RGBColor(red, green, blue)
}

/// An axis that always runs from 0 to 1, with ticks that [`Scale`] has chosen. `plotters` thus
/// never has to compute with an extreme range.
struct TickedAxis(Vec<Tick>);

impl TickedAxis {
    fn longest_label(&self) -> u32 {
        self.0.iter().map(|tick| tick.label.len() as u32).max().unwrap_or(0)
    }

    /// The pixels that a vertical axis needs for its labels and its name.
    fn label_room(&self) -> u32 {
        44 + self.longest_label() * DIGIT
    }
}

impl Ranged for TickedAxis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, fraction: &f64, (start, end): (i32, i32)) -> i32 {
        start + (fraction * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.0.iter().map(|tick| tick.fraction).collect()
    }

    fn range(&self) -> Range<f64> {
        0.0..1.0
    }
}

impl ValueFormatter<f64> for TickedAxis {
    fn format_ext(&self, fraction: &f64) -> String {
        let tick = self.0.iter().find(|tick| tick.fraction == *fraction);
        tick.map_or_else(String::new, |tick| tick.label.clone())
    }
}
