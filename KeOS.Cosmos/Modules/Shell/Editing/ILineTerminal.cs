namespace KeOS.Cosmos.Shell;

/// <summary>What the line editor needs of a terminal.</summary>
internal interface ILineTerminal
{
    int Columns { get; }

    /// <summary>The next byte, if it has already been typed.</summary>
    byte? PeekByte();

    /// <summary>Sleeps until a byte comes, and does not echo it.</summary>
    byte ReadByte();

    void Write(string text);
}
