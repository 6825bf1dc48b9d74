import { getUsers, Roster } from "./zohoAccess";

const roster = new Roster("crm", { files: ["access.yaml"], mode: "enforce" });

export const verdict = roster.verdict;
export const counts = roster.counts;
export const signedInAs = getUsers({ type: "CurrentUser" }).then(({ users }) => users[0].email);
