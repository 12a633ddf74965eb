// What the service works out of a scenario that is not whole yet: its tables, and its places' kerbs.
import { posting, read } from "./api.js";
import { night } from "./inputs.js";

const ROAD_FIELDS = ["network", "links", "nodes", "banned_turns", "landmarks", "places"];

const inBase64 = (file) =>
  new Promise((resolve, reject) => {
    const onerror = () => reject(new Error(`${file.name} cannot be read.`));
    const reader = Object.assign(new FileReader(), { onerror, onload: () => resolve(String(reader.result).split("base64,")[1] ?? "") });
    reader.readAsDataURL(file);
  });

export async function readTables(files, into) {
  const sent = await Promise.all(files.map(async (file) => ({ name: file.name, content: await inBase64(file) })));
  return read("v1/tables", posting(JSON.stringify({ files: sent, into, start_time: night.start_time })));
}

export const joinedPlaces = (scenario) =>
  read("v1/places", posting(JSON.stringify(Object.fromEntries(ROAD_FIELDS.map((name) => [name, scenario[name]])))));
