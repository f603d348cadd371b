namespace KeOS.Cosmos.Tasks;

/// <summary>What a seek counts from. The values are Linux's <c>SEEK_</c> constants; KeOS has the first three.</summary>
internal enum Whence
{
    Start,
    Current,
    End,
    NextData,
    NextHole,
}
