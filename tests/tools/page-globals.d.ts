// Chart.js reaches the page through a script tag. The types are those of Debian's version.
declare const Chart: typeof import("chart.js").Chart;
