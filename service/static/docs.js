// With no validatorUrl, Swagger UI sends the specification nowhere.
SwaggerUIBundle({ url: "openapi.json", dom_id: "#viewer", validatorUrl: null });
