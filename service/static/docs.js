// With no validatorUrl, Swagger UI sends the specification nowhere.
globalThis.SwaggerUIBundle({ url: "openapi.json", dom_id: "#viewer", validatorUrl: null });
