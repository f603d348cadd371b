namespace KeOS.Cosmos.Runtime;

/// <summary>The start of a byte array that holds handles. Chunks are never freed.</summary>
internal unsafe struct HandleChunk
{
    public const int Capacity = 160;

    public HandleChunk* Next;

    public static Handle* HandlesOf(HandleChunk* chunk) => (Handle*)(chunk + 1);
}
