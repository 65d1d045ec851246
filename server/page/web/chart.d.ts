// index.html loads Chart.js as a global.
declare const Chart: typeof import("chart.js").Chart;
