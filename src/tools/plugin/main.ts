import type { LanguageService, server } from "typescript";
import { type Compiler, setCompiler } from "../compiler.js";
import { createAnswers } from "./answers.js";

type Method = (...args: unknown[]) => unknown;

/** The plug-in for tsserver. The build makes this function the whole of `busmap/editor`. */
export function plugin({ typescript }: { typescript: Compiler }): server.PluginModule {
  setCompiler(typescript);
  return {
    create({ languageService, project }) {
      const service = languageService as unknown as Record<string, Method>;
      const extended = { ...service };
      for (const [name, answer] of Object.entries(createAnswers(languageService))) {
        extended[name] = (...args) => {
          try {
            const answered = (answer as Method)(...args);
            if (answered !== undefined) return answered;
          } catch (error) {
            if (error instanceof typescript.OperationCanceledException) throw error;
            const detail = error instanceof Error ? error.stack : error;
            project.projectService.logger.info(`busmap/editor: ${name} failed. ${detail}`);
          }
          return service[name]?.(...args);
        };
      }
      return extended as unknown as LanguageService;
    },
  };
}
