// Clients of the two protocols that editors speak. Each turns its answers into the same places.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

/** Starts a server, and passes each message that it frames with `Content-Length` to `receive`. */
function startServer(args, cwd, receive) {
  const child = spawn(process.execPath, args, { cwd, stdio: ["pipe", "pipe", "inherit"] });
  const exited = once(child, "exit");
  let buffer = Buffer.alloc(0);
  child.stdout.on("data", (chunk) => {
    buffer = Buffer.concat([buffer, chunk]);
    for (;;) {
      const header = /Content-Length: (\d+)\r\n\r\n/.exec(buffer.toString("latin1", 0, 100));
      const start = header && header.index + header[0].length;
      if (!header || buffer.length < start + Number(header[1])) return;
      receive(JSON.parse(buffer.toString("utf8", start, start + Number(header[1]))));
      buffer = buffer.subarray(start + Number(header[1]));
    }
  });
  const waiting = new Map();
  let lastId = 0;
  return {
    write: (text) => child.stdin.write(text),
    answer: (id, message) => waiting.get(id)?.(message),
    request(send) {
      const answered = new Promise((resolve) => waiting.set(++lastId, resolve));
      send(lastId);
      return Promise.race([
        answered,
        exited.then(() => Promise.reject(new Error("The server ended"))),
      ]);
    },
    stop() {
      child.stdin.end();
      return exited;
    },
  };
}

/** The files of a project as the editor holds them. A cursor is written as `¦` in a snippet. */
function createBuffers(folder) {
  const texts = new Map();
  const textOf = (file) => texts.get(file) ?? readFileSync(join(folder, file), "utf8");
  return {
    texts,
    textOf,
    /** Returns the line and the column, both from 0. */
    locate(file, snippet) {
      const start = textOf(file).indexOf(snippet.replace("¦", ""));
      if (start < 0) throw new Error(`${file} does not have ${snippet}`);
      const lines = textOf(file)
        .slice(0, start + snippet.indexOf("¦"))
        .split("\n");
      return [lines.length - 1, lines.at(-1).length];
    },
    place(path, [startLine, startColumn], [endLine, endColumn]) {
      const file = relative(folder, path);
      const lines = textOf(file).split("\n");
      const offsetOf = (line, column) => lines.slice(0, line).join("").length + line + column;
      const [start, end] = [offsetOf(startLine, startColumn), offsetOf(endLine, endColumn)];
      const rest = textOf(file).slice(start).split("\n")[0];
      return { file, start, end, text: textOf(file).slice(start, end), rest };
    },
  };
}

export async function startTsserver(tsserver, folder, ...flags) {
  const log = join(folder, "tsserver.log");
  const args = [tsserver, "--disableAutomaticTypingAcquisition", "--logVerbosity", "normal"];
  const server = startServer([...args, "--logFile", log, ...flags], folder, (message) => {
    if (message.type === "response") server.answer(message.request_seq, message);
  });
  const ask = async (command, values) => {
    const { success, body, message } = await server.request((seq) =>
      server.write(`${JSON.stringify({ seq, type: "request", command, arguments: values })}\n`),
    );
    if (!success && message !== "No content available.") throw new Error(message);
    return body;
  };
  const buffers = createBuffers(folder);
  const open = (file, text = buffers.textOf(file)) => {
    buffers.texts.set(file, text);
    return ask("updateOpen", { openFiles: [{ file: join(folder, file), fileContent: text }] });
  };
  const askAt = async (command, file, snippet) => {
    if (!buffers.texts.has(file)) await open(file);
    const [line, column] = buffers.locate(file, snippet);
    return ask(command, { file: join(folder, file), line: line + 1, offset: column + 1 });
  };
  const toPlace = ({ file, start, end }) =>
    buffers.place(file, [start.line - 1, start.offset - 1], [end.line - 1, end.offset - 1]);

  // As VS Code does.
  await ask("configure", { preferences: { providePrefixAndSuffixTextForRename: true } });
  return {
    open,
    askAt,
    stop: server.stop,
    log: () => readFileSync(log, "utf8"),
    definition: async (...at) =>
      ((await askAt("definitionAndBoundSpan", ...at))?.definitions ?? []).map(toPlace),
    implementation: async (...at) => ((await askAt("implementation", ...at)) ?? []).map(toPlace),
    references: async (...at) => (await askAt("references", ...at)).refs.map(toPlace),
    async hover(...at) {
      const { displayString = "", documentation = "" } = (await askAt("quickinfo", ...at)) ?? {};
      return `${displayString}\n${documentation}`.trim();
    },
    async deprecations(file) {
      const all = await ask("suggestionDiagnosticsSync", { file: join(folder, file) });
      const deprecated = all.filter(({ reportsDeprecated }) => reportsDeprecated);
      return deprecated.map((each) => toPlace({ ...each, file: join(folder, file) }));
    },
    async rename(file, snippet, name) {
      const { info, locs } = await askAt("rename", file, snippet);
      if (!info.canRename) throw new Error(info.localizedErrorMessage);
      return locs.flatMap((group) =>
        group.locs.map(({ prefixText = "", suffixText = "", ...span }) => ({
          ...toPlace({ ...span, file: group.file }),
          newText: prefixText + name + suffixText,
        })),
      );
    },
  };
}

/** Starts the language server of TypeScript 7. */
export async function startLanguageServer(tsc, folder) {
  const write = (message) => {
    const json = JSON.stringify({ jsonrpc: "2.0", ...message });
    server.write(`Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`);
  };
  const server = startServer([tsc, "--lsp", "--stdio"], folder, (message) => {
    if (!message.method) server.answer(message.id, message);
    else if (message.id !== undefined)
      write({ id: message.id, result: message.params?.items?.map(() => null) ?? null });
  });
  const ask = async (method, params) => {
    const { result, error } = await server.request((id) => write({ id, method, params }));
    if (error) throw new Error(error.message);
    return result;
  };
  const buffers = createBuffers(folder);
  const documentOf = (file) => {
    const uri = pathToFileURL(join(folder, file)).href;
    if (!buffers.texts.has(file)) {
      const text = buffers.textOf(file);
      buffers.texts.set(file, text);
      const textDocument = { uri, languageId: "typescript", version: 1, text };
      write({ method: "textDocument/didOpen", params: { textDocument } });
    }
    return { uri };
  };
  const askAt = (method, file, snippet, params) => {
    const [line, character] = buffers.locate(file, snippet);
    const position = { line, character };
    return ask(`textDocument/${method}`, { textDocument: documentOf(file), position, ...params });
  };
  const toPlace = ({ uri, range: { start, end } }) =>
    buffers.place(fileURLToPath(uri), [start.line, start.character], [end.line, end.character]);
  const places = (method, params) => async (file, snippet) =>
    [(await askAt(method, file, snippet, params)) ?? []].flat().map(toPlace);

  const tags = { tagSupport: { valueSet: [1, 2] } };
  await ask("initialize", {
    processId: process.pid,
    rootUri: pathToFileURL(folder).href,
    capabilities: { textDocument: { diagnostic: tags, publishDiagnostics: tags } },
  });
  write({ method: "initialized", params: {} });
  return {
    async stop() {
      await ask("shutdown");
      write({ method: "exit" });
      return server.stop();
    },
    definition: places("definition"),
    implementation: places("implementation"),
    references: places("references", { context: { includeDeclaration: true } }),
    hover: async (...at) => (await askAt("hover", ...at))?.contents.value ?? "",
    async deprecations(file) {
      const textDocument = documentOf(file);
      const { items } = await ask("textDocument/diagnostic", { textDocument });
      const deprecated = items.filter(({ tags = [] }) => tags.includes(2));
      return deprecated.map(({ range }) => toPlace({ ...textDocument, range }));
    },
    async rename(file, snippet, newName) {
      const { changes } = await askAt("rename", file, snippet, { newName });
      return Object.entries(changes).flatMap(([uri, edits]) =>
        edits.map(({ range, newText }) => ({ ...toPlace({ uri, range }), newText })),
      );
    },
  };
}

/** Returns the files after the edits of a rename. */
export function applyRename(files, edits) {
  const renamed = { ...files };
  for (const { file, start, end, newText } of edits.toSorted((a, b) => b.start - a.start))
    renamed[file] = renamed[file].slice(0, start) + newText + renamed[file].slice(end);
  return renamed;
}
