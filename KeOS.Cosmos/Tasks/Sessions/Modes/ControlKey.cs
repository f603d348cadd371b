namespace KeOS.Cosmos.Tasks;

/// <summary>Indexes of <c>c_cc</c>.</summary>
public enum ControlKey
{
    Interrupt = 0,
    Quit = 1,
    Erase = 2,
    Kill = 3,
    EndOfFile = 4,

    /// <summary>Not a key: how many tenths of a second a read without line editing waits.</summary>
    Time = 5,

    /// <summary>Not a key: how many bytes a read without line editing waits for.</summary>
    Minimum = 6,
    Start = 8,
    Stop = 9,
    Suspend = 10,
    EndOfLine = 11,
    Reprint = 12,
    EraseWord = 14,
    LiteralNext = 15,
    SecondEndOfLine = 16,
}
