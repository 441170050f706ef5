console.log("Modules and commands");
await import("./routing/module-and-command.js");
console.log("\nValidation, logging, events and declared errors");
await import("./pipeline/validated-command.js");

export {};
