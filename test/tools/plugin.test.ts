import ts from "typescript";
import { expect, it, vi } from "vitest";
import { plugin } from "../../src/tools/plugin/main.js";

/** A language service that fails only in a method that the plug-in calls, and tsserver does not. */
function createFailingService(error) {
  const usual = { definitions: [] };
  const languageService = {
    getProgram() {
      throw error;
    },
    getDefinitionAndBoundSpan: vi.fn(() => usual),
  };
  const info = vi.fn();
  const project = { projectService: { logger: { info } } };
  const service = plugin({ typescript: ts }).create({ languageService, project });
  return { service, languageService, usual, info };
}

it("gives the usual answer after an error of its own, and logs the error", () => {
  const { service, languageService, usual, info } = createFailingService(new Error("broken"));
  expect(service.getDefinitionAndBoundSpan("a.ts", 7)).toBe(usual);
  expect(languageService.getDefinitionAndBoundSpan).toHaveBeenCalledWith("a.ts", 7);
  expect(info).toHaveBeenCalledWith(expect.stringMatching(/^busmap\/editor: .* broken/));
});

it("lets the editor cancel a request", () => {
  const { service, info } = createFailingService(new ts.OperationCanceledException());
  expect(() => service.getDefinitionAndBoundSpan("a.ts", 7)).toThrow();
  expect(info).not.toHaveBeenCalled();
});
