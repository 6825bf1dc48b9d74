// Types for the plugin pulumi-resource-zoho-access, which must be on the PATH.
import * as pulumi from "@pulumi/pulumi";

export interface RosterArgs {
  files?: pulumi.Input<string[]>;
  mode?: pulumi.Input<"audit" | "enforce">;
  failOn?: pulumi.Input<"critical" | "high" | "medium" | "low" | "info">;
  strict?: pulumi.Input<boolean>;
}

export class Roster extends pulumi.CustomResource {
  declare readonly verdict: pulumi.Output<"clean" | "drift">;
  declare readonly counts: pulumi.Output<{ users: number; active: number; admins: number; findings: number }>;
  declare readonly admins: pulumi.Output<string[]>;
  declare readonly userIds: pulumi.Output<Record<string, string>>;

  constructor(name: string, args: RosterArgs = {}, opts?: pulumi.CustomResourceOptions) {
    const outputs = { verdict: undefined, counts: undefined, admins: undefined, userIds: undefined };
    super("zoho-access:index:Roster", name, { ...args, ...outputs }, opts);
  }
}

export interface ZohoUser {
  id: string;
  email: string;
  firstName: string;
  lastName: string;
  status: "active" | "inactive" | "deleted" | "unknown";
  confirmed: boolean;
  role: string;
  profile: string;
  managerId: string;
  fields: Record<string, unknown>;
}

export function getUsers(
  args: { type?: string; id?: string; ids?: string[]; modifiedSince?: string } = {},
  opts?: pulumi.InvokeOptions,
): Promise<{ users: ZohoUser[] }> {
  return pulumi.runtime.invoke("zoho-access:index:getUsers", args, opts);
}
