"""xlthermo's modules in a VBA project: those in vba/, xlwings' own, and a wrapper for each function."""

import re
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from anyascii import anyascii
from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError
from pyopenvba.vba import split_attribute_header

from xlthermo.domain import XlthermoError
from xlthermo.excel.exchange import PROTOCOL
from xlthermo.excel.registry import worksheet_functions
from xlthermo.excel.worksheet import FAULT, WorksheetFunction

_REINSTALL = "Install xlthermo again, which brings the xlwings that it needs."
SOURCE_FOLDER = Path(__file__).parent / "vba"
_BRIDGE = "XlthermoXlwings"
_PRIVATE_PROCEDURE = re.compile(r"(?ms)^Private (Function|Sub) (\w+)\(.*?^End \1\n")
# What changes in xlwings' module, and why.
_EDITS = (
    (r'^Attribute VB_Name = "xlwings"$', 'Attribute VB_Name = "XlthermoXlwings"'),
    # xlthermo supplies the settings. These two would also need a Dictionary class on macOS.
    (r"(?s)^Function GetConfig(?:FromSheet)?\(.*?^End Function\n", ""),
    # The buttons start Python by ExecuteWindows, and on macOS by a script that does not import xlwings.
    (r"(?s)^Public Function RunPython\(.*?^End Function\n", ""),
    # LibreOffice compiles both sides of an #If, and stops at a function with two heads.
    (r"^#If App = .*\n(Function .*\n)#Else\nFunction .*\n#End If\n", r"\1"),
    # Names as common as FileExists would clash with the user's own.
    (r"^( *)(?:Public |(?=(?:Function|Sub|Declare) ))", r"\1Private "),
    # The workbook's path and name would pass through a shell, where quotes and $ break the command.
    (r"\bThisWorkbook\.FullName\b", '""'),
    (r'(?s)" --wb=" & .*?(" 2> )', r"\1"),
    # The macro does not wait for Python. The log stays, and the shell leaves a file when Python has ended.
    (r"WaitOnReturn = True$", "WaitOnReturn = False"),
    (r"^( *LOG_FILE = )TempDir.*$", r"\1XlthermoLogFile()"),
    (r"(?s)^ *'If ExitCode <> 0 then.*?^(End Function)", r"\1"),
    (r'(" 2> """ & LOG_FILE & """ ")', r'\1 & "& echo.> """ & XlthermoEndedFile() & """"'),
    # The shell stays as long as Python does, and would keep the user's folder from being renamed.
    (r"""PythonDir = ""  ' TODO: hack$""", "PythonDir = PYTHON_WIN"),
    # See XlthermoBook in vba/XlthermoShared.bas.
    (r"\bThisWorkbook\b", "Application.ThisWorkbook"),
    # Python loads xlwings through xlthermo, or not at all: see safe_xlwings.py.
    (
        r"import xlwings\.utils;",
        "from xlthermo.excel.safe_xlwings import import_xlwings;import_xlwings();\\g<0>",
    ),
)


def with_modules(content: bytes) -> bytes:
    """An .xlsm with the modules added or refreshed."""
    with TemporaryDirectory() as folder:
        (draft := Path(folder, "draft.xlsm")).write_bytes(content)
        try:
            _put_modules(draft)
        except (PyOpenVBAError, AssertionError, LookupError, ValueError) as error:
            raise XlthermoError(
                f"The macros could not be added to this workbook ({error or 'its layout is unusual'}). "
                "Open it in Excel, save it as .xlsm and run again."
            ) from error
        return draft.read_bytes()


def _put_modules(path: Path) -> None:
    with ExcelFile(path) as book:
        if not book.has_vba_project():
            book.add_vba_project()
        project = book.vba_project()
        if book.vba_signature().present:
            raise XlthermoError(
                "The macros of this workbook are digitally signed, and a change would void the signature. "
                "Remove it in the Visual Basic editor (Tools, Digital Signature) and run again."
            )
        if project.protection is not None and project.protection.has_password:
            raise XlthermoError(
                "The macros of this workbook are locked with a password. Remove it in the Visual Basic "
                "editor (Tools, VBAProject Properties, Protection) and run again."
            )
        present = book.vba_modules()
        for name, source in vba_modules().items():
            put = book.set_module if name in present else project.add_module
            put(name, split_attribute_header(source)[1])
        book.save()


def stale_modules(path: Path) -> list[str]:
    """The modules that the workbook lacks, or has in another version."""
    with ExcelFile(path) as book:
        present = book.vba_modules()
    return [name for name, source in vba_modules().items() if _gist(present.get(name, "")) != _gist(source)]


def modules_work(path: Path) -> bool:
    """Whether the workbook's macros, current or not, speak to this xlthermo and to the installed xlwings."""
    with ExcelFile(path) as book:
        ours = "".join(source for name, source in book.vba_modules().items() if name.startswith("Xlthermo"))
    protocol = re.search(rf"(?i)Const PROTOCOL As Long = {PROTOCOL}\b", ours)
    return bool(protocol) and f"xlwings64-{version('xlwings')}.dll" in ours


def _gist(source: str) -> str:
    """The code, without what an editor changes on its own: attributes, letter case and spacing."""
    return "".join(re.sub(r"(?m)^Attribute .*$", "", source).casefold().split())


def vba_modules() -> dict[str, str]:
    """Each module's source, by name."""
    modules = {path.stem: path.read_text("ascii") for path in sorted(SOURCE_FOLDER.glob("*.bas"))}
    modules[_BRIDGE] = _without_unused(f"{_xlwings_module()}\n{modules[_BRIDGE]}")
    modules["XlthermoFunctions"] = _functions_module()
    return {name: source.replace("\n", "\r\n") for name, source in modules.items()}


def _xlwings_module() -> str:
    """The installed version's, because it names that version's DLL."""
    spec = find_spec("xlwings")  # importing it would take seconds
    if not (spec and spec.origin and (file := Path(spec.origin).with_name("xlwings.bas")).exists()):
        raise XlthermoError(f"xlwings, or its file xlwings.bas, is missing. {_REINSTALL}")
    source = file.read_text("latin-1")
    for pattern, replacement in _EDITS:
        source, count = re.subn(pattern, replacement, source, flags=re.MULTILINE)
        if not count:
            raise XlthermoError(f"This xlwings has macros that xlthermo does not know. {_REINSTALL}")
    return source.encode("ascii", "replace").decode()


def _without_unused(source: str) -> str:
    """Most of xlwings' module serves its ribbon. Some of that stops LibreOffice, or alarms virus scanners."""
    kept = source
    for procedure in _PRIVATE_PROCEDURE.finditer(source):
        rest = kept.replace(procedure[0], "")
        if not re.search(rf"(?im)^(?! *').*\b{procedure[2]}\b", rest):  # a comment is no use
            kept = rest
    return re.sub(r"\n{3,}", "\n\n", kept) if kept == source else _without_unused(kept)


def _functions_module() -> str:
    functions = worksheet_functions()
    return f"""\
Attribute VB_Name = "XlthermoFunctions"
' Worksheet functions, written by xlthermo from their declarations in Python.
Option Explicit
{"".join(map(_wrapper, functions))}
' Excel keeps the help for arguments only until it closes, so the first click gives it again.
' Excel for macOS has no ArgumentDescriptions, and would not compile a call that is bound early.
Public Sub XlthermoDescribeFunctions()
    Dim wasSaved As Boolean, host As Object
    If Not XlthermoHasFunctions() Then Exit Sub
    On Error Resume Next
    Set host = Application
    wasSaved = XlthermoBook().Saved{"".join(map(_description, functions))}
    XlthermoBook().Saved = wasSaved
End Sub

Private Function Fault(ByVal description As String) As String
    Fault = "{FAULT}" & XlthermoExplained(description)
End Function
"""


def _wrapper(function: WorksheetFunction) -> str:
    """Its attribute gives the help before any macro has run."""
    name, arguments = function.name, function.arguments
    declared = (f"Optional {each}" if each in function.optional else each for each in arguments)
    return f"""
Public Function {name}({", ".join(f"{each} As Variant" for each in declared)}) As Variant
Attribute {name}.VB_Description = {_literal(function.help)}
    On Error GoTo failed
    If Not XlthermoHasFunctions() Then
        {name} = Fault("this function needs Excel for Windows. Use the live sheet instead.")
        Exit Function
    End If
    {name} = XlthermoCall("{name}", Array({", ".join(arguments)}))
    Exit Function
failed:
    {name} = Fault(Err.Description)
End Function
"""


def _description(function: WorksheetFunction) -> str:
    arguments = ", _\n        ".join(map(_literal, function.arguments.values()))
    return f"""
    host.MacroOptions Macro:=XlthermoMacro("{function.name}"), Category:="xlthermo", _
        Description:={_literal(function.help)}, _
        ArgumentDescriptions:=Array({arguments})"""


def _literal(text: str) -> str:
    """In ASCII, because a project's code page is that of the machine that made it."""
    return '"' + anyascii(text).replace('"', '""') + '"'
