namespace KeOS.Cosmos.Network;

/// <summary>The alarms that are set, in a binary heap from which any one can be taken.</summary>
internal sealed class Alarms
{
    private readonly List<Timed> _heap = [];

    public long Earliest => _heap.Count == 0 ? Time.Never : _heap[0].AlarmTime;

    /// <summary>Sets an alarm, or moves it earlier.</summary>
    public void Advance(Timed part, long time)
    {
        if (part.AlarmTime == Time.Never)
        {
            part.AlarmIndex = _heap.Count;
            _heap.Add(part);
        }

        part.AlarmTime = time;
        Settle(part, part.AlarmIndex);
    }

    public void Remove(Timed part)
    {
        if (part.AlarmTime == Time.Never)
            return;
        part.AlarmTime = Time.Never;
        Timed last = _heap[^1];
        _heap.RemoveAt(_heap.Count - 1);
        if (last != part)
            Settle(last, part.AlarmIndex);
    }

    /// <summary>Sounds at most so many of those that are due.</summary>
    public void Sound(long now, int most)
    {
        for (; most > 0 && Earliest <= now; most--)
        {
            Timed part = _heap[0];
            Remove(part);
            part.OnAlarm();
        }
    }

    /// <summary>Finds the right place for a part, starting from a place that is vacant.</summary>
    private void Settle(Timed part, int index)
    {
        for (int parent; index > 0 && _heap[parent = (index - 1) / 2].AlarmTime > part.AlarmTime; index = parent)
            Place(_heap[parent], index);
        for (int child; (child = (2 * index) + 1) < _heap.Count; index = child)
        {
            if (child + 1 < _heap.Count && _heap[child + 1].AlarmTime < _heap[child].AlarmTime)
                child++;
            if (_heap[child].AlarmTime >= part.AlarmTime)
                break;
            Place(_heap[child], index);
        }

        Place(part, index);
    }

    private void Place(Timed part, int index) => (_heap[index], part.AlarmIndex) = (part, index);
}
