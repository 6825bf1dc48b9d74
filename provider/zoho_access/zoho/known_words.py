"""The words of Zoho's API that are the same in every org. A recording repeats no others.

An org chooses the names of its custom fields and modules, so a key or a part of a path is not safe merely for being
one. Add a word here when a new endpoint shows up in `doctor --out` as `<other>`.
"""

from zoho_access.model.org import USER_TYPES

OTHER = "<other>"

_ADDRESSES = """
    __features actions associated_groups count data_sharing fields layouts modules org profiles roles rules settings
    sources summary territories user_groups user_licenses users
    ids include include_lite_users include_types module page per_page type
"""
_EVERY_REPLY = """
    $has_more api_name code created_by created_time description details display_label id info json_path license_limit
    maximum_length message modified_by modified_time more_records name param_name permissions resource_path_index status
    created_by__s created_time__s modified_by__s modified_time__s
"""
_USERS = """
    $current_shift $next_shift $shift_effective_from Confirmed_Time__s Currency Invited_By__s Invited_Time__s Isonline
    Modified_By Modified_Time Reporting_To Status_Updated_By__s Status_Updated_Time__s alias category city confirm
    country country_locale customize_info date_format decimal_separator default_tab_group dob email fax first_name
    full_name language last_name locale microsoft mobile name_format__s number_separator offset personal_account phone
    profile role sandboxDeveloper signature sort_order_preference__s state status_reason__s street theme time_format
    time_zone type__s website zip zuid
"""
_ORG = """
    available_count company_name domain_name hierarchy_preferences iso_code license_details limits lite_users_enabled
    paid paid_expiry paid_type primary_email primary_zuid total trial_expiry trial_type used_count
    users_license_purchased zgid
"""
_SETTINGS = """
    Manager Name admin_user categories custom customizable enabled forecast_manager manager parent_permissions
    permission_type permissions_details reporting_to sections share_with_peers source sources_count sub_territories
    subordinates
"""
_SHARING = """
    comparator criteria custom_field data_type field group group_operator match_limit_exceeded public_in_portals
    read_only resource rule_computation_running share_type shared_from shared_to sharing_rules superiors_allowed
    system_mandatory value allowed_permissions_to_update crypt field_label field_read_only private required
    rule_computation_status rule_count sharing_rules_summary visible
"""
_PARTS_OF_CODES = """
    ACCESS ALLOWED API AUTHENTICATION AUTHORIZATION CLIENT CODE DATA DENIED DISABLED DISCRETE ENABLED ERROR EXCEEDED
    FAILED FAILURE FEATURE FORBIDDEN FOUND INFO INTERNAL INVALID LICENSE LIMIT MANDATORY MANY MATCHED METHOD MISMATCH
    MISSING MODULE NO NOT OAUTH OAUTHTOKEN ORG PAGINATION PARAM PATTERN PERMISSION REQUEST REQUESTS REQUIRED SCOPE
    CANNOT OPERATION PROCESS SECRET SERVER SUPPORTED TERRITORY TIMEOUT TOKEN TOO URL VERSION
"""
_WORDS = frozenset((_ADDRESSES + _EVERY_REPLY + _USERS + _ORG + _SETTINGS + _SHARING).split()) | {*USER_TYPES, "true"}
_CODE_PARTS = frozenset(_PARTS_OF_CODES.split())


def known_word(word: object) -> str:
    return word if isinstance(word, str) and word in _WORDS else OTHER


def known_code(code: str) -> str:
    """An error code that we have never seen passes too, if it is made of the usual words."""
    parts = code.upper().replace(" ", "_").split("_")
    return "_".join(parts) if _CODE_PARTS.issuperset(parts) else OTHER
