// <koplik-figure> draws the Plotly figure that it holds as JSON, and keeps it fitted to its width.
(() => {
  const config = {
    displaylogo: false,
    modeBarButtons: [["toImage", "zoom2d", "resetScale2d"]],
    toImageButtonOptions: { filename: "koplik", scale: 2 },
    showTips: false,
  };

  class KoplikFigure extends HTMLElement {
    connectedCallback() {
      this.watcher = new ResizeObserver(() => requestAnimationFrame(() => this.fit()));
      this.watcher.observe(this);
    }

    disconnectedCallback() {
      this.watcher.disconnect();
      if (this.plot) {
        Plotly.purge(this.plot);
        this.plot.remove();
      }
      this.plot = this.width = this.narrow = null;
    }

    // Take on another's figure. Plotly draws over a plot in half the time that a new one takes.
    become(other) {
      this.firstChild.textContent = other.firstChild.textContent;
      this.ariaLabel = other.ariaLabel;
      this.style.minHeight = other.style.minHeight;
      delete this.dataset.drawn;
      this.width = this.narrow = null;
      requestAnimationFrame(() => this.fit());
    }

    // Where there is no room to label lines at their ends, a legend stands in.
    labelling() {
      const { narrow, labels } = this;
      return { showlegend: narrow, annotations: narrow ? [] : labels.annotations, r: narrow ? 22 : labels.margin };
    }

    fit() {
      const width = this.clientWidth, fresh = !this.width, narrow = this.narrow;
      if (!width || width === this.width) return;
      this.width = width;
      this.narrow = width < 440;
      if (fresh) {
        const { data, layout = {} } = JSON.parse(this.querySelector("script").textContent);
        this.labels = layout.meta?.labels;
        this.height = layout.height || 340;
        this.plot ??= this.appendChild(document.createElement("div"));
        // On a touch screen, dragging must scroll the page.
        const touch = matchMedia("(pointer: coarse)").matches ? { dragmode: false } : {};
        const legend = { maxheight: 2000, ...layout.legend };
        if (this.labels) {
          const { r, ...others } = this.labelling();
          Object.assign(layout, others, { margin: { ...layout.margin, r } });
        }
        Plotly.react(this.plot, data, { ...layout, ...touch, legend, width, height: this.height }, config);
      } else if (this.labels && narrow !== this.narrow) {
        const { r, ...others } = this.labelling();
        Plotly.relayout(this.plot, { width, ...others, "margin.r": r });
      } else {
        Plotly.relayout(this.plot, { width });
      }
      // Paper takes two large figures a page if they are a little lower. A legend that wraps would otherwise squeeze them.
      const box = this.plot.querySelector(".legend .bg");
      const above = box && this.plot.layout.legend.orientation === "h";
      const scale = document.documentElement.classList.contains("printing") && this.height >= 280 && !this.labels ? 0.8 : 1;
      this.style.minHeight = "";
      const height = scale * this.height + (above ? Number(box.getAttribute("height")) : 0);
      if (height !== this.plot.layout.height) Plotly.relayout(this.plot, { height });
      this.dataset.drawn = "";
    }
  }
  customElements.define("koplik-figure", KoplikFigure);

  // <koplik-chooser> turns its figure and table to the frame that its menus name.
  class KoplikChooser extends HTMLElement {
    constructor() {
      super();
      // The menus are no part of any form around them.
      this.addEventListener("input", (event) => event.stopPropagation());
      this.addEventListener("change", (event) => {
        event.stopPropagation();
        this.show();
      });
    }

    show() {
      const { index, frames } = (this.held ??= JSON.parse(this.querySelector("script").textContent));
      const frame = frames[[...this.querySelectorAll("select")].reduce((level, menu) => level[menu.selectedIndex], index)];
      const figure = this.querySelector("koplik-figure");
      figure.fit();
      Plotly.restyle(figure.plot, frame.traces);
      this.querySelector("h3").textContent = figure.ariaLabel = frame.title;
      this.querySelectorAll("tbody tr").forEach((row, place) => {
        [...row.children].forEach((cell, column) => (cell.textContent = frame.rows[place][column]));
      });
    }
  }
  customElements.define("koplik-chooser", KoplikChooser);

  // A link to a folded section opens it.
  addEventListener("hashchange", () => document.getElementById(location.hash.slice(1))?.querySelector(":scope > details")?.setAttribute("open", ""));

  // Printing does not wait for observers, so take the paper's width and redraw at once.
  const refit = (printing) => () => {
    document.documentElement.classList.toggle("printing", printing);
    document.querySelectorAll("koplik-figure").forEach((figure) => figure.fit());
  };
  addEventListener("beforeprint", refit(true));
  addEventListener("afterprint", refit(false));
})();
