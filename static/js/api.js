// Shows the OpenAPI schema with Swagger UI, in the site's theme.

const root = document.documentElement;
const reference = document.getElementById("reference");

const followTheme = () => root.classList.toggle("dark-mode", root.dataset.theme === "dark");
document.addEventListener("themechange", followTheme);
followTheme();

SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  validatorUrl: null, // by default it is another host
  defaultModelsExpandDepth: -1,
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = document.cookie.match(/\bcsrftoken=(\w+)/)?.[1] ?? "";
    return request;
  },
});
