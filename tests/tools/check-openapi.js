// Reads lines of JSON, and answers each with a line that lists what is wrong with it.
// The first is an OpenAPI document. Each later one is {schema, value}, where `schema` is a JSON
// Pointer into that document.
import { createInterface } from "node:readline";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";

// Strict mode refuses a misspelt keyword, which would otherwise check nothing.
const ajv = addFormats(new Ajv({ strictTypes: false, inlineRefs: false }));
const compile = (pointer) => ajv.getSchema(`openapi#${encodeURI(pointer)}`);

async function documentErrors(document) {
  const { valid, errors } = await new Validator().validate(structuredClone(document));
  ajv.addVocabulary(Object.keys(document));
  ajv.addSchema(document, "openapi");
  for (const name of Object.keys(document.components.schemas)) {
    compile(`/components/schemas/${name}`);
  }
  return valid ? [] : [errors].flat();
}

function valueErrors({ schema, value }) {
  const validate = compile(schema);
  return validate(value)
    ? []
    : validate.errors.map((error) => [error.instancePath, error.message, error.params]);
}

let check = documentErrors;
for await (const line of createInterface({ input: process.stdin })) {
  console.log(JSON.stringify(await check(JSON.parse(line))));
  check = valueErrors;
}
