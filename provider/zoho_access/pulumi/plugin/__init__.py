"""The provider plugin `pulumi-resource-zoho-access`, which serves Pulumi programs in any language.

One preview starts it several times, and only one of those reads Zoho. So only `roster` and `users` import the
engine, and they are imported when first needed.
"""
