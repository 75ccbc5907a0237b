"""One folder for each lesson, with its checks, drills and explorers. They use only public names of lifetools."""
