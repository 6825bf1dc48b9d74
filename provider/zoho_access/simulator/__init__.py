"""A local Zoho CRM over real HTTP, for demos, rehearsals and tests."""

from zoho_access.simulator.companies import example_access_file, example_company, example_staff_list, generate_company
from zoho_access.simulator.faults import FAULT_KINDS
from zoho_access.simulator.gateway import Call
from zoho_access.simulator.simulator import Simulator

__all__ = [
    "FAULT_KINDS",
    "Call",
    "Simulator",
    "example_access_file",
    "example_company",
    "example_staff_list",
    "generate_company",
]
