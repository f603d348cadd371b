namespace KeOS.Cosmos.Runtime;

/// <summary>
/// A visit to every handle, spread over several steps. It may miss those made after it began, which hold nothing white.
/// </summary>
internal unsafe struct HandleWalk(HandleChunk* first)
{
    private const int WordsPerVisit = 3;

    private HandleChunk* _next = first;

    /// <summary>Visits handles that have a target, while the budget lasts. Says whether it reached the end.</summary>
    public bool TryFinish(delegate*<Handle*, void> visit, ref int budget)
    {
        for (; _next is not null && budget > 0; _next = _next->Next)
        {
            // Only raw pointers lead to a chunk, so nothing else would keep it.
            GreyObjects.Shade((nuint)_next);
            Handle* handles = HandleChunk.HandlesOf(_next);
            for (int index = 0; index < HandleChunk.Capacity; index++)
            {
                if (handles[index].Target is not null)
                    visit(handles + index);
            }

            budget -= HandleChunk.Capacity * WordsPerVisit;
        }

        return _next is null;
    }
}
