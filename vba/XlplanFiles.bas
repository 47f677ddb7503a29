Attribute VB_Name = "XlplanFiles"
' The files through which VBA and Python talk. xlplan/excel/protocol.py is the other side.
' A record is lines of key=value in ASCII, because VBA reads and writes text in a code page that differs by machine.
Option Explicit
Option Private Module

Public Function OnMac() As Boolean
    OnMac = InStr(Application.OperatingSystem, "Macintosh") > 0
End Function

Public Function Inside(ByVal folder As String, ByVal child As String) As String
    Inside = folder & Application.PathSeparator & child
End Function

' Local to this user. On a Mac, HOME is Excel's container, the one place where it may write unasked.
' Excel cannot see what the Microsoft Store's Python writes under AppData, so that Python makes a folder elsewhere.
Public Function UserFolder() As String
    Dim outsideAppData As String
    UserFolder = Inside(Environ(IIf(OnMac(), "HOME", "LOCALAPPDATA")), "xlplan")
    If OnMac() Then Exit Function
    outsideAppData = Inside(Environ("USERPROFILE"), ".xlplan")
    If Exists(Inside(outsideAppData, "jobs")) Then UserFolder = outsideAppData
End Function

Public Function HasUserFolder() As Boolean
    On Error Resume Next
    MakeFolder UserFolder()
    HasUserFolder = Exists(UserFolder())
End Function

Public Function NewJobFolder() As String
    Dim stem As String, number As Long
    MakeFolder UserFolder()
    MakeFolder Inside(UserFolder(), "jobs")
    stem = Inside(Inside(UserFolder(), "jobs"), Format(Now, "yyyymmdd-hhmmss") & "-" & CLng(Timer * 100) & "-")
    Do
        number = number + 1
    Loop While Exists(stem & number)
    MkDir stem & number
    NewJobFolder = stem & number
End Function

' A file that is still in use stays, and Python sweeps it up another day.
Public Sub RemoveFolder(ByVal folder As String)
    Dim files As New Collection, file As Variant
    On Error Resume Next
    file = Dir(Inside(folder, ""))
    Do While file <> ""
        files.Add file
        file = ""
        file = Dir()
    Loop
    For Each file In files
        Kill Inside(folder, file)
    Next
    RmDir folder
End Sub

Public Function Exists(ByVal path As String) As Boolean
    On Error GoTo absent
    GetAttr path
    Exists = True
absent:
End Function

Private Sub MakeFolder(ByVal folder As String)
    If Not Exists(folder) Then MkDir folder
End Sub

Public Sub WriteText(ByVal path As String, ByVal text As String)
    Dim handle As Integer
    handle = FreeFile
    Open path For Output As #handle
    Print #handle, text
    Close #handle
End Sub

' Empty if the file is missing, or is being replaced just now.
Public Function ReadText(ByVal path As String) As String
    Dim handle As Integer, row As String, text As String
    handle = FreeFile
    On Error GoTo unreadable
    Open path For Input As #handle
    On Error GoTo opened
    Do While Not EOF(handle)
        Line Input #handle, row
        text = text & row & vbLf
    Loop
    ReadText = Replace(text, vbCr, "")
opened:
    Close #handle
unreadable:
End Function

Public Function Entry(ByVal key As String, ByVal value As String) As String
    Entry = key & "=" & Escaped(value, False) & vbLf
End Function

Public Function Field(ByVal record As String, ByVal key As String) As String
    Dim start As Long
    start = InStr(vbLf & record, vbLf & key & "=")
    If start = 0 Then Exit Function
    start = start + Len(key) + 1
    Field = Unescaped(Mid(record, start, InStr(start, record & vbLf, vbLf) - start))
End Function

' "~" and four hex digits stand for one UTF-16 unit. A text that is wholly escaped passes any shell unharmed.
Public Function Escaped(ByVal text As String, ByVal wholly As Boolean) As String
    Dim place As Long, code As Long, result As String
    For place = 1 To Len(text)
        code = AscW(Mid(text, place, 1))
        If code < 0 Then code = code + 65536
        If wholly Or code < 32 Or code > 125 Then
            result = result & "~" & Right("000" & Hex(code), 4)
        Else
            result = result & Chr(code)
        End If
    Next
    Escaped = result
End Function

Public Function Unescaped(ByVal text As String) As String
    Dim pieces() As String, index As Long, code As Long, result As String
    If text = "" Then Exit Function
    pieces = Split(text, "~")
    result = pieces(0)
    For index = 1 To UBound(pieces)
        code = CLng("&H" & Left(pieces(index), 2)) * 256 + CLng("&H" & Mid(pieces(index), 3, 2))
        result = result & ChrW(code) & Mid(pieces(index), 5)
    Next
    Unescaped = result
End Function
