// The entry point of the modules. It gives Dash's clientside callbacks their functions.
import "./first-visit.mjs";
import "./term-tip.mjs";
import * as deskPanels from "./desk-panels.mjs";
import { pastes } from "./editor-paste.mjs";
import * as glossary from "./glossary.mjs";
import { libraryPage } from "./library-page.mjs";
import * as ownMarkets from "./own-markets.mjs";
import { choosePairs, policyPage } from "./policy-page.mjs";
import { resultPage } from "./result-page.mjs";
import { askToSave } from "./save-dialog.mjs";
import { adopt, dashboardAt, root, start } from "./scenario.mjs";
import { shell } from "./shell.mjs";
import * as signedIn from "./signed-in.mjs";
import { editTrainee } from "./trainee-card.mjs";

window.dash_clientside = {
  ...window.dash_clientside,
  scenario: { start: () => start({ policy: policyPage, library: libraryPage }[root().id] ?? resultPage), adopt },
  policy: { choosePairs },
};
// The classic scripts that draw charts and tables link their points and rows to the dashboard.
shell.scenario = { dashboardAt };
shell.glossary = glossary;
shell.pastes = pastes;
shell.askToSave = askToSave;
shell.ownMarkets = ownMarkets;
shell.signedIn = signedIn;
shell.editTrainee = editTrainee;
shell.deskPanels = deskPanels;
