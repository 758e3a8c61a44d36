// A classic script, so that the chosen theme is set before the first paint.
{
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");

  const remembered = () => {
    try {
      return localStorage.theme;
    } catch {
      return undefined; // storage is blocked
    }
  };

  const apply = (theme = remembered() ?? (system.matches ? "dark" : "light")) => {
    root.dataset.theme = theme;
    document.getElementById("theme")?.setAttribute("aria-pressed", theme === "dark");
    document.dispatchEvent(new Event("themechange"));
  };

  apply();
  system.addEventListener("change", () => apply());
  document.addEventListener("DOMContentLoaded", () => {
    const button = document.getElementById("theme");
    button?.setAttribute("aria-pressed", root.dataset.theme === "dark");
    button?.addEventListener("click", () => {
      apply(root.dataset.theme === "dark" ? "light" : "dark");
      localStorage.theme = root.dataset.theme;
    });
  });
}
