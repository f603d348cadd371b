namespace KeOS.Cosmos.Files;

/// <summary>What a seek counts from. The values are Linux's <c>SEEK_</c> constants; KeOS has the first three.</summary>
public enum Whence
{
    Start,
    Current,
    End,
    NextData,
    NextHole,
}
