namespace KeOS.Cosmos.Shell;

/// <summary>What a key means to the line editor.</summary>
internal enum EditKey
{
    None,
    Character,
    Enter,
    Tab,
    Backspace,
    Delete,
    Left,
    Right,
    WordLeft,
    WordRight,
    Home,
    End,
    Up,
    Down,
    EraseToStart,
    EraseToEnd,
    EraseWord,
    ClearScreen,
    Cancel,
}
